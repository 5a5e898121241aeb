export default {
  // Relative, so that the page works under any path of a proxy.
  base: "./",
  logLevel: "warn",
  // The Content-Security-Policy allows nothing inline.
  build: { outDir: "../dist/web", emptyOutDir: true, assetsInlineLimit: 0, modulePreload: false },
};
