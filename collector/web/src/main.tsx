import { render } from "preact";
import "uplot/dist/uPlot.min.css";
import "./styles/base.css";
import "./styles/alerts.css";
import "./styles/query-result.css";
import "./styles/errors.css";
import "./styles/explore.css";
import "./styles/search.css";
import "./styles/views.css";
import { App } from "./app.js";

render(<App />, document.body);
