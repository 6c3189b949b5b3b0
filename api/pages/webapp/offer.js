// On a label's page: offers the app, if this browser is enrolled.
const code = location.pathname.match(/^\/b\/([\w-]+)$/)?.[1];
if (code && localStorage.getItem("cerna.enrolled")) {
  const words = await (await fetch(`/app/words/${document.documentElement.lang}.json`)).json();
  const link = document.createElement("a");
  Object.assign(link, {
    className: "button open-in-app",
    href: `/app#/b/${code}`,
    textContent: words["lot.open_in_app"],
  });
  document.querySelector("main").prepend(link);
}
