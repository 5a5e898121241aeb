// The collector on a managed PostgreSQL. Each topic has its own file, and they run from here so that they share a
// server.
import { connectionTests } from "./connections.js";
import { customisedTests } from "./customised.js";
import { dayTests } from "./days.js";
import { localeTests } from "./locales.js";
import { maintenanceTests } from "./maintenance.js";
import { poolerTests } from "./poolers.js";
import { privilegeTests } from "./privileges.js";
import { publicationTests } from "./publications.js";
import { schemaTests } from "./schemas.js";
import { managedServer } from "./support/server.js";
import { tlsTests } from "./tls.js";

const server = managedServer();

connectionTests(server);
poolerTests(server);
customisedTests(server);
schemaTests(server);
privilegeTests(server);
publicationTests(server);
dayTests(server);
maintenanceTests(server);
localeTests(server);
tlsTests(server);
