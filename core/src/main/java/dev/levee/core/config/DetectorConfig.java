package dev.levee.core.config;

import dev.levee.core.classify.Signatures;
import dev.levee.core.net.AddressList;
import dev.levee.core.net.AddressListReader;
import dev.levee.core.net.Endpoint;
import dev.levee.core.scenario.Scenario;
import dev.levee.core.scenario.ScenarioReader;
import dev.levee.core.units.Units;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The {@code detector} section.
 *
 * @param token an operator's token for the API
 * @param tokens the named ones, which the API takes too
 * @param maxTallies how many clients one partition of the event topic keeps counts for
 * @param scenarios the defaults as tuned and the user's own, without those that are off
 */
public record DetectorConfig(
    Endpoint listen,
    @Nullable String token,
    List<ApiToken> tokens,
    Mode mode,
    AddressList neverBlock,
    @Nullable Webhook webhook,
    int maxBlocksPerMinute,
    int maxTallies,
    Growth repeatOffenders,
    Tightening tightening,
    List<Scenario> scenarios,
    Signatures signatures) {

  /** Whether attacks are acted on, or only reported. */
  public enum Mode {
    ENFORCE,
    OBSERVE
  }

  /** Where to post records, and which. */
  public record Webhook(URI url, @Nullable String secret, Set<Kind> kinds) {
    /** What a webhook can be told of. */
    public enum Kind {
      ATTACK,
      MANUAL,
      LIFT,
      QUOTA
    }

    static Webhook read(Node node) {
      Set<Kind> usual = Set.of(Kind.ATTACK, Kind.QUOTA);
      if (node.isText()) {
        return new Webhook(httpUrl(node), null, usual);
      }
      Section section = node.section("url", "secret", "kinds");
      String secret =
          section.has("secret")
              ? section.node("secret").optionalSecret("calls are not signed")
              : null;
      Set<Kind> kinds =
          section.get("kinds", n -> Set.copyOf(n.each(kind -> kind.choice(Kind.class))), usual);
      return new Webhook(section.required("url", DetectorConfig::httpUrl), secret, kinds);
    }

    /** The URL may be a secret too, as chat services' are. */
    @Override
    public String toString() {
      return "Webhook[" + url.getHost() + "]";
    }
  }

  /**
   * Each earlier block multiplies the next by {@code factor}, up to {@code maxMillis}. One is
   * forgotten for each {@code fadeMillis} without a block.
   */
  public record Growth(int factor, long maxMillis, long fadeMillis) {
    static Growth read(Node node) {
      Section section = node.section("factor", "max", "fade");
      return new Growth(
          section.get("factor", n -> n.integer(1, 100), 2),
          section.get("max", Node::millis, Units.DAY),
          section.get("fade", Node::millis, Units.DAY));
    }
  }

  /**
   * Rates are multiplied by {@code step}, at most once in {@code everyMillis}, down to the floor.
   */
  public record Tightening(double step, double floor, long everyMillis) {
    static Tightening read(Node node) {
      Section section = node.section("step", "floor", "every");
      return new Tightening(
          section.get("step", Tightening::share, 0.5),
          section.get("floor", Tightening::share, 0.125),
          section.get("every", Node::millis, 30 * Units.SECOND));
    }

    private static double share(Node node) {
      String text = node.text().replace(" ", "").replace(',', '.');
      double share = 0;
      if (text.matches("[0-9]{0,3}\\.?[0-9]{1,6}%?")) {
        share = Double.parseDouble(text.replace("%", "")) / (text.endsWith("%") ? 100 : 1);
      }
      if (share < 0.01 || share > 0.99) {
        throw node.mistake(
            "'" + node.text() + "' is not a share from 0.01 to 0.99; write it like 0.5 or 50%");
      }
      return share;
    }
  }

  public static DetectorConfig read(Node node) {
    Section section =
        node.section(
            "listen",
            "token",
            "tokens",
            "mode",
            "never_block",
            "webhook",
            "max_blocks_per_minute",
            "max_tallies",
            "repeat_offenders",
            "tightening",
            "scenarios",
            "signatures");
    String token = section.optional("token", DetectorConfig::token);
    return new DetectorConfig(
        section.get("listen", n -> n.parse(Endpoint::parse), new Endpoint("127.0.0.1", 9181)),
        token,
        ApiToken.readAll(section.node("tokens"), token),
        section.get("mode", n -> n.choice(Mode.class), Mode.ENFORCE),
        AddressListReader.read(section.node("never_block")),
        section.optional("webhook", Webhook::read),
        section.get("max_blocks_per_minute", n -> n.integer(1, 1_000_000), 1000),
        section.get("max_tallies", n -> n.integer(1000, 100_000_000), 100_000),
        section.nested("repeat_offenders", Growth::read),
        section.nested("tightening", Tightening::read),
        section.nested("scenarios", ScenarioReader::read),
        section.get("signatures", Signatures.BUILT_IN::extend, Signatures.BUILT_IN));
  }

  /** The same, listening elsewhere and asking for another token. */
  public DetectorConfig at(Endpoint otherListen, @Nullable String otherToken) {
    return new DetectorConfig(
        otherListen,
        otherToken,
        tokens,
        mode,
        neverBlock,
        webhook,
        maxBlocksPerMinute,
        maxTallies,
        repeatOffenders,
        tightening,
        scenarios,
        signatures);
  }

  /** Every token that the API takes. With none it is closed. */
  public List<ApiToken> apiTokens() {
    List<ApiToken> all = new ArrayList<>(tokens);
    if (token != null && !token.isBlank()) {
      all.add(new ApiToken(ApiToken.DEFAULT_NAME, token.strip(), ApiToken.Role.OPERATOR));
    }
    return all;
  }

  private static @Nullable String token(Node node) {
    return node.optionalSecret("the API is closed");
  }

  private static URI httpUrl(Node node) {
    String advice = "this is not an http or https URL; write it like https://example.com/hook";
    try {
      URI url = new URI(node.text());
      if (url.getHost() == null || !String.valueOf(url.getScheme()).matches("(?i)https?")) {
        throw node.mistake(advice);
      }
      return url;
    } catch (URISyntaxException e) {
      throw node.mistake(advice);
    }
  }

  @Override
  public String toString() {
    return "DetectorConfig[" + listen + ", " + mode + "]";
  }
}
