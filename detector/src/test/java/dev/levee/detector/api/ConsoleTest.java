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
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;

/** The console in Chromium, on a real detector. */
class ConsoleTest {
  private static final String MARKUP = "<img src=x onerror=document.title='taken'>";

  private static ChromeDriver browser;
  private final Rig rig =
      new Rig(
          "tiers: [{name: search, match: GET /search, limits: [{name: search, rate: 5/1m}]}]", "");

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

    browser.findElement(By.cssSelector("#decisions .lift")).click();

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
