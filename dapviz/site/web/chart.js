// A line chart. Plotly is large, so it is loaded only when a chart comes near the screen.

let loading;

function plotly(src) {
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = null;
      reject();
    };
    document.head.append(Object.assign(document.createElement("script"), { src, onload: resolve, onerror }));
  });
  return loading.then(() => window.Plotly);
}

function theme(element) {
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
  constructor(root, script) {
    Object.assign(this, { root, script });
    root.setAttribute("role", "figure");
    const observer = new IntersectionObserver(
      (entries) => {
        this.isNear = entries.at(-1).isIntersecting;
        this.draw();
      },
      { rootMargin: "200px" },
    );
    this.observers = [observer, new ResizeObserver(() => this.draw())];
    for (const each of this.observers) each.observe(root);
  }

  update(data) {
    this.data = data;
    this.root.setAttribute("aria-label", data.alt);
    this.root.style.height = `${data.figure.layout.height}px`;
    this.draw();
  }

  async draw() {
    if (!this.isNear) return;
    const Plotly = await plotly(this.script).catch(() => this.offerRetry());
    if (!Plotly || !this.root.isConnected) return;
    const { figure, key } = this.data;
    const layout = { ...figure.layout, template: theme(this.root), width: this.root.clientWidth };
    const text = JSON.stringify({ data: figure.data, layout });
    if (text === this.drawn) return;
    if (!this.drawn) this.root.replaceChildren();
    this.drawn = text;
    const saving = { filename: `dapviz-${key}`, scale: 2 };
    const config = { displaylogo: false, toImageButtonOptions: saving, modeBarButtons: [["toImage", "resetScale2d"]] };
    Plotly.react(this.root, { ...JSON.parse(text), config });
  }

  offerRetry() {
    this.root.innerHTML = "<p>The script that draws this chart could not be downloaded. <button>Try again</button></p>";
    this.root.querySelector("button").onclick = () => this.draw();
  }

  close() {
    for (const each of this.observers) each.disconnect();
    if (this.drawn) window.Plotly.purge(this.root);
  }
}
