package dev.levee.cli.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.challenge.PassCookie;
import dev.levee.core.config.ConfigReader;
import dev.levee.detector.Detector;
import dev.levee.fixture.Caller;
import dev.levee.fixture.Chromium;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Wait;
import dev.levee.runtime.ShutdownStack;
import dev.levee.sidecar.Sidecar;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.openqa.selenium.By;
import org.openqa.selenium.Cookie;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WindowType;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeOptions;

/** Two sidecars and a detector, visited over plain HTTP under names that are not localhost. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ChallengeInChromiumTest {
  private static final String TOKEN = "operator-token-of-some-length";
  private static final String APP_PAGE = "The app answered GET";
  private static final String CONFIG =
      """
      service: passes
      upstream: %s
      listen: 127.0.0.1:0
      admin_listen: 127.0.0.1:0
      redis: { url: "%s", timeout: 5s }
      kafka: { bootstrap: "%s", events_topic: passes.events, attacks_topic: passes.attacks, partitions: 1 }
      detector: { listen: "127.0.0.1:0", token: %s }
      clients: { trusted_proxies: [127.0.0.1] }
      challenge: { difficulty: 1 }
      filters:
        - { name: guarded, match: /guarded, action: challenge }
      """;

  private final ShutdownStack shutdown = new ShutdownStack();
  private final FormApp app = shutdown.start(FormApp::new);
  private final String config =
      CONFIG.formatted(app.url(), TestRedis.shared().url(), TestKafka.shared().bootstrap(), TOKEN);
  private final Detector detector =
      shutdown.start(() -> Detector.start(ConfigReader.parse(config)));
  private final List<Sidecar> pods =
      Stream.generate(() -> shutdown.start(() -> Sidecar.start(ConfigReader.parse(config))))
          .limit(2)
          .toList();
  private ChromeDriver browser;
  private int visitors;
  private String address;

  @BeforeAll
  void openBrowser() {
    browser = Chromium.open(options());
    shutdown.onClose(browser::quit);
    Wait.until(
        "all are connected", () -> detector.ready() && pods.stream().allMatch(Sidecar::connected));
  }

  @AfterAll
  void stop() {
    shutdown.close();
  }

  @BeforeEach
  void becomeANewVisitor() {
    browser.get("about:blank");
    browser.executeCdpCommand("Network.clearBrowserCookies", Map.of());
    // A new tab, because the page counts its reloads in each.
    browser.switchTo().newWindow(WindowType.TAB);
    moveToANewAddress();
    app.posts.clear();
  }

  @Test
  void aBrowserPassesTheScannersBlockOnEitherPodWhileProgramsStayBlocked() {
    scanUntilBlocked(program(0));
    String asked = url(pods.get(0), "/cart//a%20b?next=//evil.test#total");

    browser.get(asked);
    awaitText(APP_PAGE);
    assertThat(browser.getCurrentUrl()).isEqualTo(asked);
    assertThat(browser.executeScript("return typeof crypto.subtle")).isEqualTo("undefined");
    String pass = pass();
    Wait.until("the other pod knows the block", () -> program(1).status("/") == 403);
    browser.get(url(pods.get(1), "/"));
    assertThat(text()).contains(APP_PAGE);
    assertThat(pass()).isEqualTo(pass);
    assertThat(program(0).get("/").body()).contains("\"code\":\"blocked\"");
    assertThat(app.cookies)
        .contains("theme=dark")
        .noneMatch(line -> line.contains(PassCookie.NAME));
    assertThat(
            Caller.of(pods.get(0).adminAddress().port())
                .metric("levee_challenges_total", "cause=\"block\"", "result=\"passed\""))
        .isOne();
  }

  @Test
  void aScannerThatSolvesTheChallengeAndGoesOnIsBlockedForGood() {
    scanUntilBlocked(program(0));
    browser.get(url(pods.get(0), "/"));
    awaitText(APP_PAGE);

    scanUntilBlocked(program(0).with("Cookie", PassCookie.NAME + "=" + pass()));

    for (Sidecar pod : pods) {
      Wait.untilAsserted(
          () -> {
            browser.get(url(pod, "/"));
            assertThat(text()).contains("Your access is paused");
          });
    }
    browser.manage().deleteAllCookies();
    browser.get(url(pods.get(0), "/"));
    assertThat(text()).contains("Your access is paused");
    assertThat(browser.findElements(By.tagName("script"))).isEmpty();
  }

  @Test
  void aManualBlockCannotBePassedAndItsReferenceFindsIt() {
    earnPass(pods.get(0));
    Caller operator = Caller.of(detector.address().port()).with("Authorization", "Bearer " + TOKEN);
    operator
        .send(
            "POST",
            "/api/v1/decisions",
            "{\"target\":\"" + address + "\",\"reason\":\"Sells our prices\"}")
        .join();
    Wait.until("the block", () -> program(1).status("/") == 403);

    browser.get(url(pods.get(1), "/"));

    assertThat(text()).contains("Your access is paused", "in 60 minutes").doesNotContain("Sells");
    assertThat(browser.findElements(By.tagName("script"))).isEmpty();
    String reference = browser.findElement(By.cssSelector("footer b")).getText();
    assertThat(operator.get("/api/v1/usage?client=" + reference).body())
        .contains(address, "Sells our prices");
  }

  @Test
  void aForgedExpiredOrBorrowedPassGivesNothingAndTheRealOneOutlivesARestart() {
    earnPass(pods.get(0));
    String pass = pass();
    withoutScripts(
        () -> {
          setPass(pass.substring(0, pass.length() - 4) + "AAAA");
          assertChallenged(pods.get(0));
          setPass(pass);
          try (Sidecar late = Sidecar.start(ConfigReader.parse(config))) {
            browser.get(url(late, "/guarded"));
            assertThat(text()).contains(APP_PAGE);
          }
          try (Sidecar strict =
              Sidecar.start(ConfigReader.parse(config.replace("difficulty: 1", "lasts: 1s")))) {
            Wait.untilAsserted(() -> assertChallenged(strict));
          }
          moveToANewAddress();
          assertChallenged(pods.get(0));
        });
  }

  @Test
  void aFormIsSentExactlyOnceAfterTheChallenge() {
    browser.get(url(pods.get(0), "/"));
    browser.findElement(By.name("text")).sendKeys("a long letter\n");

    awaitText("The app answered POST");

    assertThat(app.posts).containsExactly("text=a+long+letter");
  }

  @Test
  void anotherSitesFormIsNotResentAsIfItWereOurs() {
    browser.get(url(pods.get(0), "/").replace("shop.test", "other.test"));
    browser.executeScript("document.forms[0].action = arguments[0]", url(pods.get(0), "/guarded"));
    browser.findElement(By.name("text")).sendKeys("paid\n");

    awaitText("Your form has not been sent yet", "Go back and send the form again");
    assertThat(app.posts).isEmpty();

    browser.findElement(By.tagName("button")).click();
    awaitText(APP_PAGE);
    browser.executeScript(
        "document.forms[0].action = arguments[0]; document.forms[0].submit()",
        url(pods.get(0), "/guarded"));
    awaitText("The app answered POST");
    assertThat(app.posts).hasSize(1);
  }

  @Test
  void withScriptsOffThePageSaysSo() {
    withoutScripts(
        () -> {
          browser.get(url(pods.get(0), "/guarded"));
          assertThat(text()).contains("This check needs JavaScript and cookies");
        });
  }

  @Test
  void withCookiesOffThePageSaysSoAndDoesNotLoop() {
    ChromeDriver usual = browser;
    browser =
        Chromium.open(
            options()
                .setExperimentalOption(
                    "prefs", Map.of("profile.default_content_setting_values.cookies", 2)));
    try {
      browser.get(url(pods.get(0), "/guarded"));
      awaitText("does not keep cookies", "Try again");
      assertThat(browser.executeScript("return performance.navigation.type")).isEqualTo(0L);
    } finally {
      browser.quit();
      browser = usual;
    }
  }

  @Test
  void aBrowserWithNoCompilerSolvesItWithCryptoSubtle() {
    ChromeDriver usual = browser;
    browser = Chromium.open(options().addArguments("--js-flags=--jitless"));
    try {
      browser.executeCdpCommand(
          "Page.addScriptToEvaluateOnNewDocument",
          Map.of(
              "source",
              "const digest = crypto.subtle.digest; crypto.subtle.digest = (...all) => {"
                  + " sessionStorage.used = 'yes'; delete crypto.subtle.digest; return digest.apply(crypto.subtle, all); }"));
      // Loopback counts as a secure origin, as HTTPS does.
      browser.get(url(pods.get(0), "/guarded").replace("shop.test", "127.0.0.1"));
      awaitText(APP_PAGE);
      assertThat(browser.executeScript("return sessionStorage.used")).isEqualTo("yes");
    } finally {
      browser.quit();
      browser = usual;
    }
  }

  private static ChromeOptions options() {
    return new ChromeOptions()
        .addArguments("--host-resolver-rules=MAP *.test 127.0.0.1", "--no-proxy-server");
  }

  /** Each is in a range of its own, so that no scenario blocks them together. */
  private void moveToANewAddress() {
    address = "198.18." + ++visitors + ".1";
    browser.executeCdpCommand("Network.enable", Map.of());
    browser.executeCdpCommand(
        "Network.setExtraHTTPHeaders", Map.of("headers", Map.of("X-Forwarded-For", address)));
  }

  private Caller program(int pod) {
    return Caller.of(pods.get(pod).address().port()).from(address);
  }

  private void scanUntilBlocked(Caller scanner) {
    for (String name :
        "old test staging internal private tmp beta dev export reports .env .git/config backup.zip admin.php"
            .split(" ", -1)) {
      scanner.status("/missing-" + scanner.headers().size() + name);
    }
    Wait.until("the scanner is blocked", () -> scanner.status("/missing") == 403);
  }

  private static String url(Sidecar pod, String target) {
    return "http://shop.test:" + pod.address().port() + target;
  }

  private void earnPass(Sidecar pod) {
    browser.get(url(pod, "/guarded"));
    awaitText(APP_PAGE);
  }

  private String pass() {
    return browser.manage().getCookieNamed(PassCookie.NAME).getValue();
  }

  private void setPass(String value) {
    browser.manage().deleteCookieNamed(PassCookie.NAME);
    browser.manage().addCookie(new Cookie(PassCookie.NAME, value));
  }

  private void assertChallenged(Sidecar pod) {
    browser.get(url(pod, "/guarded"));
    assertThat(text()).contains("One moment, please");
  }

  private void withoutScripts(Runnable visit) {
    browser.executeCdpCommand("Emulation.setScriptExecutionDisabled", Map.of("value", true));
    try {
      visit.run();
    } finally {
      browser.executeCdpCommand("Emulation.setScriptExecutionDisabled", Map.of("value", false));
    }
  }

  private String text() {
    try {
      return browser.findElement(By.tagName("body")).getText();
    } catch (WebDriverException reloading) {
      return "";
    }
  }

  private void awaitText(String... parts) {
    Wait.untilAsserted(() -> assertThat(text()).contains(parts));
  }
}
