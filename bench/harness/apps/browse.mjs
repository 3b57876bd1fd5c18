// Drives Chromium through the steps of a plan, given as JSON. Exits with 1 if one of them fails.
import { createRequire } from "node:module";

const plan = JSON.parse(process.argv[2]);
const { chromium } = createRequire(plan.modules + "/")("playwright-core");

const browser = await chromium.launch({
  executablePath: plan.chromium,
  // No name but these resolves, so a page cannot reach beyond this machine.
  args: ["--disable-gpu", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"],
});
try {
  const context = await browser.newContext({
    baseURL: plan.url,
    httpCredentials: plan.credentials,
    userAgent: `Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${browser.version()} Safari/537.36`,
  });
  context.setDefaultTimeout(90_000);
  const page = await context.newPage();
  const actions = {
    open: async (url) => {
      const status = (await page.goto(url)).status();
      if (status >= 400) throw new Error(`the answer was ${status}`);
    },
    fill: (selector, text) => page.fill(selector, text),
    click: (selector) => page.click(selector),
    submit: (selector) => Promise.all([page.waitForEvent("load"), page.press(selector, "Enter")]),
    see: (text) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    forget: (cookie) => context.clearCookies({ name: cookie }),
    fetch: (...paths) => page.evaluate((all) => Promise.all(all.map((path) => fetch(path).then((got) => got.text()))), paths),
  };
  for (const [action, ...values] of plan.steps) {
    await actions[action](...values).catch((failure) => {
      throw new Error(`${action} ${values[0]}: ${failure.message.split("\n")[0]}`);
    });
  }
} catch (failure) {
  console.error(failure.message);
  process.exitCode = 1;
} finally {
  await browser.close();
}
