// Warns in advance that uploads will fail. Streamlit rejects an upload without its XSRF cookie, and shows only "403".

const XSRF_COOKIE = /(^|; )_streamlit_xsrf=/;

function hasXsrfCookie() {
  try {
    return XSRF_COOKIE.test(document.cookie);
  } catch {
    return false; // A sandboxed frame is not allowed to read cookies.
  }
}

/** Show a warning, with a remedy, if the browser has not kept the cookie. */
export default function ({ parentElement }) {
  parentElement.querySelector(".dv-notice")?.remove();
  if (hasXsrfCookie()) return;
  const notice = Object.assign(document.createElement("div"), { className: "dv-notice dv-warning no-terms" });
  notice.setAttribute("role", "status");
  if (window.parent === window) {
    notice.append("Uploads need a cookie, and this browser has not kept it. Allow cookies here, or paste the data.");
  } else {
    const link = Object.assign(document.createElement("a"), { href: location.href, target: "_blank" });
    link.append("Open dapviz in a tab of its own");
    link.onclick = () => {
      link.href = location.href; // The scenario may have changed since the link was created.
    };
    notice.append(
      "Uploads will fail here: they need a cookie, which the browser withholds from a frame on another site. ",
      link,
      ", or paste the data. The host can allow uploads in a frame, as the Hosting page of dapviz's docs explains.",
    );
  }
  parentElement.append(notice);
}
