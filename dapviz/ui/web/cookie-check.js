// Streamlit refuses an upload that comes without its cookie, and then shows only "403". This says why, beforehand.

const COOKIE = /(^|; )_streamlit_xsrf=/;

function hasCookie() {
  try {
    return COOKIE.test(document.cookie);
  } catch {
    return false; // a sandboxed frame may not even ask
  }
}

export default function ({ parentElement }) {
  parentElement.querySelector(".dv-notice")?.remove();
  if (hasCookie()) return;
  const notice = Object.assign(document.createElement("div"), { className: "dv-notice dv-warning no-terms" });
  notice.role = "status";
  if (window.parent === window) {
    notice.append("Uploads need a cookie, and this browser has not kept it. Allow cookies here, or paste the data.");
  } else {
    const link = Object.assign(document.createElement("a"), { href: location.href, target: "_blank" });
    link.append("Open dapviz in a tab of its own");
    link.onclick = () => {
      link.href = location.href; // the scenario may have changed since
    };
    notice.append(
      "Uploads will fail here: they need a cookie, which the browser withholds from a frame on another site. ",
      link,
      ", or paste the data. The host can allow uploads in a frame, as the Hosting page of dapviz's docs explains.",
    );
  }
  parentElement.append(notice);
}
