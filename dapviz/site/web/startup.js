// Decides whether the page shows the site or the section of page.html that explains why the site cannot start.
//
// That section is visible by default, so it also appears when this script cannot run. This is a classic script in
// <head>, so it hides the section before the first paint. It uses only ES2015, which old browsers can parse.
(() => {
  const STALL_MS = 15000;
  const REQUIRED_FEATURES = ["WebAssembly", "DecompressionStream", "structuredClone"];

  const state = document.documentElement.dataset;
  const staticFolder = new URL("../..", document.currentScript.src).href;
  const isOwnFile = (url) => String(url).startsWith(staticFolder);

  /** Replace the site with the explanation for `cause`, a data-cause in page.html. Only the first cause is shown. */
  function showProblem(cause) {
    if (state.startup === "ok" || state.startup === "stalled") state.startup = cause;
  }

  function allowsInlineStyles() {
    const style = document.createElement("style");
    style.textContent = "html {}";
    document.head.appendChild(style);
    const isApplied = style.sheet !== null;
    style.remove();
    return isApplied;
  }

  /** Handle a script or stylesheet that failed to download, or a script that threw an error while the page loaded. */
  function onLoadError(event) {
    const wasThrownByScript = event.target === window;
    if (wasThrownByScript) {
      // A syntax error in one of the site's own scripts means that the browser is too old to parse it.
      if (isOwnFile(event.filename)) showProblem(/SyntaxError/.test(event.message) ? "browser" : "download");
    } else if (event.target.matches("script, [rel=stylesheet]") && isOwnFile(event.target.src || event.target.href)) {
      showProblem("download");
    }
  }

  state.startup = "ok";
  window.dapvizShowStartupProblem = showProblem;

  if (location.protocol === "file:") showProblem("file");
  else if (window.origin === "null") showProblem("frame");
  else if (!REQUIRED_FEATURES.every((name) => name in window)) showProblem("browser");
  else if (!allowsInlineStyles()) showProblem("policy");

  document.addEventListener("securitypolicyviolation", (event) => {
    if (event.disposition === "enforce" && event.effectiveDirective === "worker-src" && isOwnFile(event.blockedURI))
      showProblem("policy");
  });

  window.addEventListener("error", onLoadError, true);
  const stallTimer = setTimeout(() => showProblem("stalled"), STALL_MS);

  // Module scripts have either run or failed by the time of this event.
  document.addEventListener("DOMContentLoaded", () => {
    window.removeEventListener("error", onLoadError, true);
    clearTimeout(stallTimer);
    if (state.startup === "stalled") state.startup = "ok";
  });
})();
