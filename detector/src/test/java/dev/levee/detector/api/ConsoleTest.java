package dev.levee.detector.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.units.Units;
import dev.levee.detector.Detector;
import dev.levee.detector.Rig;
import dev.levee.fixture.Chromium;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.store.SharedStore;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;

/** The console in Chromium, on a real detector. */
class ConsoleTest {
  private static final String MARKUP = "<img src=x onerror=document.title='taken'>";

  private static final String TIERS =
      "tiers: [{name: search, match: GET /search, limits: [{name: search, rate: 5/1m}]}]";
  private static final String TOKENS =
      "tokens: [{name: night, token: a-token-for-the-night, role: operator}, {name: wall, token: a-token-for-the-wall, role: viewer}]";

  private static ChromeDriver browser;
  private final Rig rig = new Rig(TIERS, "");

  @BeforeAll
  static void openBrowser() {
    browser = Chromium.open(new ChromeOptions());
  }

  @AfterAll
  static void closeBrowser() {
    if (browser != null) {
      browser.quit();
    }
  }

  @AfterEach
  void stop() {
    browser.get("about:blank");
    complaints();
    rig.close();
  }

  @Test
  void showsAnAttackAsTextExplainsItAndLiftsIt() {
    Detector detector = rig.start();
    SharedStore pod = rig.pod();
    browser.get(detector.consoleLink());
    awaitText("#console", "Nobody is blocked", "No attack has been seen");
    assertThat(browser.getCurrentUrl()).doesNotContain(Rig.TOKEN);
    Wait.until("the detector is ready", detector::ready);

    long nowMillis = System.currentTimeMillis();
    Decision block =
        Decision.block(
            "203.0.113.7",
            "scanning",
            nowMillis,
            nowMillis + Units.HOUR,
            "10 missing paths (/" + MARKUP + "\u202e)");
    rig.publish(
        AttackRecord.Attack.of(rig.service, block, true, Map.of()),
        rig.attack("203.0.113.8", false));
    rig.publish(rig.refusals("203.0.113.7", "/" + MARKUP, 42));
    pod.traffic().add(50, 20);

    awaitText("#attacks", "scanning", "Blocked for 1h", MARKUP + "\\u202e", "Only observed");
    awaitText("#decisions", "203.0.113.7", "59m", "Can pass");
    rig.publish(
        rig.event(
            "203.0.113.7",
            null,
            "/",
            new Event.Challenge(
                Event.ChallengeStep.PASSED, "scanning", Event.PassableBlock.of(block)),
            7));
    awaitText("#decisions", "7 passed: wrong block?");
    awaitText("#passed", "7");
    assertThat(browser.findElement(By.id("console")).getText()).doesNotContain("Nobody is blocked");
    awaitText("#clients", "42", MARKUP);
    Wait.untilAsserted(
        () ->
            assertThat(browser.findElement(By.id("chart")).getDomProperty("textContent"))
                .contains("50 allowed, 20 refused"));
    assertThat(browser.findElement(By.id("overload")).isDisplayed()).isFalse();
    pod.overload().add(0, 400);
    awaitText("#overload", "400 requests were shed");
    browser.findElement(By.cssSelector("#decisions .client")).click();
    awaitText("#answer", "203.0.113.7 is refused", "Blocked for scanning", MARKUP, "42 refusals");
    assertThat(browser.findElements(By.cssSelector("main img"))).isEmpty();
    assertThat(browser.getTitle()).startsWith(rig.service);

    click("#range option[value='60 minutes']");
    Wait.untilAsserted(
        () ->
            assertThat(browser.findElement(By.id("chart")).getDomProperty("textContent"))
                .contains("0 allowed, 0 refused in 1m", "50 allowed, 20 refused"));

    click("#decisions .lift");
    awaitText("#dialog", "Lift the block on 203.0.113.7?", MARKUP);
    click("#dialog .cancel");
    assertThat(Rig.targets(pod)).containsExactly("203.0.113.7");
    click("#decisions .lift");
    click("#dialog .primary");

    awaitText(
        "#console",
        "Nobody is blocked",
        "Lifted in the console",
        "No block or limit holds 203.0.113.7 back");
    assertThat(Rig.targets(pod)).isEmpty();
    assertThat(complaints()).isEmpty();
    assertThat(
            (List<?>)
                browser.executeScript(
                    "return performance.getEntriesByType('resource').map(entry => entry.name)"))
        .isNotEmpty()
        .allMatch(url -> url.toString().startsWith(Detector.localUrl(detector.address()) + "/"));
    assertThatThrownBy(() -> browser.executeScript("document.body.innerHTML = '<b>markup</b>'"))
        .hasMessageContaining("TrustedHTML");
  }

  @Test
  void asksForTheTokenAndSaysWhenTheDetectorIsGone() {
    try (Rig plain = new Rig(TestRedis.shared(), "", "", "")) {
      Detector detector = plain.start();
      browser.get(Detector.localUrl(detector.address()));
      awaitText("#sign-in", "Sign in");
      browser.findElement(By.id("token")).sendKeys("wrong\n");
      awaitText("#sign-in", "That is not the token.");
      assertThat(browser.findElement(By.id("console")).isDisplayed()).isFalse();

      browser.findElement(By.id("token")).sendKeys(Rig.TOKEN + "\n");
      awaitText("header", plain.service, "Not detecting");
      browser.findElement(By.id("client")).sendKeys("nobody\n");
      awaitText("#answer", "that is not a client");

      detector.close();
      awaitText("#banner", "The detector does not answer.");
    }
  }

  @Test
  void anOperatorPagesSearchesLiftsManyAndTightens() {
    try (Rig plain = new Rig(TestRedis.shared(), "", TIERS, TOKENS)) {
      SharedStore pod = withBlocks(plain);
      browser.get(Detector.localUrl(plain.start().address()) + "/#token=a-token-for-the-night");
      awaitText("#in-force", "1–10 of 25", "198.18.0.25");
      awaitText("#pod-health", "detector", "seen");
      click("#last");
      awaitText("#in-force", "21–25 of 25", "198.18.0.5");

      click("#select-page");
      click("#lift-selected");
      awaitText("#dialog", "Lift the decisions on 5 targets?");
      click("#dialog .primary");
      awaitText("#in-force", "11–20 of 20");

      browser.findElement(By.id("search")).sendKeys("198.18.0.16/29");
      awaitText("#lift-all", "Lift all 8 found");
      click("#lift-all");
      browser.findElement(By.name("reason")).sendKeys("Our own office\n");
      awaitText("#toast", "Lifted 8 decisions.");
      awaitText("#in-force", "No decision matches");
      awaitText("#attacks", "night", "Our own office");
      assertThat(Rig.targets(pod)).hasSize(12).contains("198.18.0.15", "198.18.0.24");
      assertThat(complaints()).isEmpty();

      click("#tighten");
      browser.findElement(By.name("length")).sendKeys("x\n");
      awaitText("#dialog .error", "1hx");
      browser.findElement(By.name("length")).sendKeys(Keys.BACK_SPACE, "\n");
      awaitText("#toast", "Tightened search to 50%");
      browser.findElement(By.id("search")).sendKeys(Keys.chord(Keys.CONTROL, "a"), "by:night");
      awaitText("#decisions", "Tighten to 50%", "tier search", "by night");
    }
  }

  @Test
  void aViewerOnAPhoneSeesAllAndIsOfferedNoAction() {
    browser.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", 360, "height", 740, "deviceScaleFactor", 1, "mobile", false));
    try (Rig plain = new Rig(TestRedis.shared(), "", TIERS, TOKENS)) {
      withBlocks(plain);
      browser.get(Detector.localUrl(plain.start().address()) + "/#token=a-token-for-the-wall");
      awaitText("#in-force", "1–10 of 25");
      browser.findElement(By.id("client")).sendKeys("198.18.0.1\n");
      awaitText("#answer", "198.18.0.1 is refused");

      assertThat(browser.findElement(By.tagName("body")).getText())
          .contains("wall (view only)")
          .doesNotContain("Lift all", "Unblock", "Tighten a tier");
      assertThat(browser.findElements(By.cssSelector("#decisions .lift, #decisions input")))
          .isNotEmpty()
          .noneMatch(WebElement::isDisplayed);
      assertThat((Long) browser.executeScript("return document.documentElement.scrollWidth"))
          .isLessThanOrEqualTo(360);
    } finally {
      browser.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
    }
  }

  /** Blocks 198.18.0.1 to 198.18.0.25, in that order. */
  private static SharedStore withBlocks(Rig rig) {
    SharedStore pod = rig.pod();
    long startMillis = System.currentTimeMillis() - Units.MINUTE;
    for (int i = 1; i <= 25; i++) {
      pod.decisions()
          .add(
              Decision.block(
                  "198.18.0." + i,
                  "credential_stuffing",
                  startMillis + i,
                  startMillis + Units.HOUR,
                  ""));
    }
    return pod;
  }

  private static void click(String selector) {
    browser.findElement(By.cssSelector(selector)).click();
  }

  private static void awaitText(String selector, String... parts) {
    Wait.untilAsserted(
        () -> assertThat(browser.findElement(By.cssSelector(selector)).getText()).contains(parts));
  }

  /** Script errors, failed requests and breaches of the content policy since the last call. */
  private static List<String> complaints() {
    return browser.manage().logs().get("browser").getAll().stream()
        .filter(entry -> entry.getLevel().equals(Level.SEVERE))
        .map(LogEntry::getMessage)
        .toList();
  }
}
