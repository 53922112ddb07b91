// A line chart. Plotly is large, so it is loaded only when a chart comes near the viewport.

const LOAD_ERROR = `<p>The script that draws this chart could not be downloaded. If the site has been updated, reload the
  page. Your work is kept. <button>Try again</button> <button>Reload the page</button></p>`;

let plotlyLoading;

/** Load Plotly from the URL `src` once, and return it. After a failure, the next call tries again. */
function loadPlotly(src) {
  plotlyLoading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      plotlyLoading = null;
      reject();
    };
    document.head.append(Object.assign(document.createElement("script"), { src, onload: resolve, onerror }));
  });
  return plotlyLoading.then(() => window.Plotly);
}

/** Build a Plotly template with the font and the colours that apply to `element`. */
function createTemplate(element) {
  const style = getComputedStyle(element);
  const axis = { gridcolor: "rgba(136,136,136,0.2)", linecolor: "rgba(136,136,136,0.4)", automargin: true };
  const layout = {
    font: { color: style.color, family: style.fontFamily, size: 13 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    hoverlabel: { bgcolor: style.getPropertyValue("--st-background-color"), font: { color: style.color } },
    modebar: { bgcolor: "rgba(0,0,0,0)", color: "#888", activecolor: style.color },
    xaxis: { ...axis, showgrid: false },
    yaxis: axis,
  };
  return { layout };
}

export class Chart {
  constructor(root, plotlyUrl) {
    Object.assign(this, { root, plotlyUrl });
    root.setAttribute("role", "figure");
    const visibilityObserver = new IntersectionObserver(
      (entries) => {
        this.isNearViewport = entries.at(-1).isIntersecting;
        this.draw();
      },
      { rootMargin: "200px" },
    );
    this.observers = [visibilityObserver, new ResizeObserver(() => this.draw())];
    for (const observer of this.observers) observer.observe(root);
  }

  update(data) {
    this.data = data;
    this.root.setAttribute("aria-label", data.alt);
    this.root.style.height = `${data.figure.layout.height}px`;
    this.draw();
  }

  /** Draw the chart if it is near the viewport and its data, theme or width has changed since the last drawing. */
  async draw() {
    if (!this.isNearViewport) return;
    const Plotly = await loadPlotly(this.plotlyUrl).catch(() => this.showLoadError());
    if (!Plotly || !this.root.isConnected) return;
    const { figure, key } = this.data;
    const layout = { ...figure.layout, template: createTemplate(this.root), width: this.root.clientWidth };
    const figureJson = JSON.stringify({ data: figure.data, layout });
    if (figureJson === this.drawnJson) return;
    if (!this.drawnJson) this.root.replaceChildren(); // Remove the error message, if there is one.
    this.drawnJson = figureJson;
    const config = {
      displaylogo: false,
      toImageButtonOptions: { filename: `dapviz-${key}`, scale: 2 },
      modeBarButtons: [["toImage", "resetScale2d"]],
    };
    // Plotly modifies the objects that it is given, so it gets a copy.
    Plotly.react(this.root, { ...JSON.parse(figureJson), config });
  }

  showLoadError() {
    this.root.innerHTML = LOAD_ERROR;
    const [retryButton, reloadButton] = this.root.querySelectorAll("button");
    retryButton.onclick = () => this.draw();
    reloadButton.onclick = () => location.reload();
  }

  close() {
    for (const observer of this.observers) observer.disconnect();
    if (this.drawnJson) window.Plotly.purge(this.root);
  }
}
