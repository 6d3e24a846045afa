"use strict";
// A browser cannot put a token in the header of a page that it opens, so this script asks for the
// page again with one. A cookie would also go to every other port of the same computer.
{
  const [form, field, refused] = ["sign-in", "token", "refused"].map((id) =>
    document.getElementById(id),
  );

  const signIn = async (token) => {
    try {
      if (!/^[!-~]+$/.test(token)) throw new Error("That is not a token.");
      const reply = await fetch("/", { headers: { Authorization: `Bearer ${token}` } });
      if (reply.status === 401) localStorage.removeItem("token");
      if (reply.status === 401) throw new Error("That token is not this console's.");
      if (!reply.ok) throw new Error((await reply.json()).message);
      const page = await reply.text();
      localStorage.setItem("token", token);
      document.open();
      document.write(page);
      document.close();
    } catch (error) {
      [form.hidden, refused.textContent] = [false, error.message];
    }
  };

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    signIn(field.value.trim());
  });
  const token = location.hash.match(/^#token=(.+)/)?.[1] ?? localStorage.getItem("token");
  history.replaceState(null, "", "/");
  if (token) signIn(token);
  else form.hidden = false;
}
