// Prints how long some packages take to import.
const startedAt = performance.now();
for (const name of JSON.parse(process.argv[2])) await import(name);
console.log(JSON.stringify({ ms: performance.now() - startedAt }));
