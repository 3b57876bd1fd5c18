package dev.levee.cli.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.cli.accesslog.CustomFormat;
import dev.levee.cli.accesslog.LogEntry;
import dev.levee.cli.accesslog.LogFormats;
import dev.levee.cli.openapi.SpecEdits;
import dev.levee.core.challenge.PassCookie;
import dev.levee.core.challenge.Passes;
import dev.levee.core.challenge.Ticket;
import dev.levee.core.classify.PathClassifier;
import dev.levee.core.classify.PathMask;
import dev.levee.core.classify.Redirect;
import dev.levee.core.classify.Signatures;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.client.Reference;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.cost.CostMeter;
import dev.levee.core.cost.CostSource;
import dev.levee.core.event.AttackFormat;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.EventFormat;
import dev.levee.core.http.BasicCredentials;
import dev.levee.core.http.Reply;
import dev.levee.core.http.Request;
import dev.levee.core.http.RequestTarget;
import dev.levee.core.http.Response;
import dev.levee.core.login.LoginRequest;
import dev.levee.core.match.Inspection;
import dev.levee.core.net.Address;
import dev.levee.core.net.AddressList;
import dev.levee.core.net.AddressRange;
import dev.levee.core.verdict.RequestExplanation;
import dev.levee.core.verdict.Verdict;
import dev.levee.core.yaml.Diagnostic;
import dev.levee.core.yaml.Document;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** The parsers that we wrote, each with what must hold for any input. bench/fuzz drives them. */
public enum Parser {
  /** What is read prints as something that reads the same, and that the JDK agrees with. */
  ADDRESS {
    @Override
    void feed(byte[] input) throws IOException {
      String text = new String(input, ISO_8859_1);
      Address hop = Address.parseHop(text, 0, text.length());
      if (hop != null) {
        assertThat(Address.parse(hop.toString())).isEqualTo(hop);
        assertThat(
                Address.of(
                    InetAddress.getByName(hop.isV4() ? hop.toString() : "[" + hop + "]")
                        .getAddress()))
            .isEqualTo(hop);
      }
      for (AddressRange range : AddressList.scan(input)) {
        assertThat(AddressRange.parse(range.toString())).isEqualTo(range);
      }
    }
  },

  /** A path that can be exempt has one reading, and the likeliest reading leads nowhere else. */
  PATH {
    @Override
    void feed(byte[] input) {
      RequestTarget target = RequestTarget.parse(new String(input, ISO_8859_1));
      assertThat(target.path()).startsWith("/").doesNotContain("//", "/../", "/./");
      if (target.exact() != null) {
        assertThat(target.readings()).hasSize(1);
      }
      Stream.of(Inspection.values()).forEach(kind -> kind.finds(target));
    }
  },

  /**
   * Target, header and body, one a line: subjects stay in their alphabet, and headers on one line.
   */
  REQUEST {
    @Override
    void feed(byte[] input) {
      String[] lines = Arrays.copyOf(new String(input, ISO_8859_1).split("\n", 3), 3);
      byte[] body = requireNonNullElse(lines[2], "").getBytes(ISO_8859_1);
      RequestExplanation result =
          RequestExplanation.of(
              Rulebook.CONFIG,
              new Head(lines[0], requireNonNullElse(lines[1], "")),
              body,
              JwtVerifier.NONE,
              InstantSource.system());
      assertThat(result.limits())
          .allMatch(met -> met.subject().matches("[A-Za-z0-9_.:/@+=-]{1,200}"));
      if (result.verdict() instanceof Verdict.Served) {
        return;
      }
      Reply reply = ((Verdict.Refused) result.verdict()).reply();
      assertThat(reply.headers())
          .allMatch(header -> header.value().chars().allMatch(c -> c >= ' ' && c <= '~'));
      if (reply.status() != 204 && !reply.body().startsWith("<!doctype html>")) {
        assertThat(new JsonObject(reply.body()).getString("code")).isEqualTo(reply.code().label());
      }
    }
  },

  /**
   * Target, header and body, one a line: any login can be read, and masking twice changes nothing.
   */
  LOGIN {
    @Override
    void feed(byte[] input) {
      String[] lines = (new String(input, ISO_8859_1) + "\n\n").split("\n", 3);
      RequestTarget target = RequestTarget.parse(lines[0]);
      LoginRequest login =
          LoginRequest.of(
              new Head(lines[0], lines[1]), target, lines[2].strip().getBytes(ISO_8859_1));
      assertThat(login.calls()).isPositive();
      BasicCredentials.of("Basic " + lines[1]);
      Redirect redirect = Redirect.of(Response.of(302, Map.of("location", lines[1])), target);
      assertThat(redirect.to().path()).startsWith("/");
      assertThat(new PathClassifier(Signatures.BUILT_IN).of(target.path())).isNotNull();
      String masked = PathMask.mask(target.path());
      if (masked.length() < 1000) {
        assertThat(PathMask.mask(masked)).isEqualTo(masked);
      }
    }
  },

  /**
   * As a cookie or a solution, no input earns a pass. As a reference, it resolves or is refused.
   */
  CHALLENGE {
    @Override
    void feed(byte[] input) {
      String text = new String(input, ISO_8859_1);
      Passes passes =
          new Passes(Rulebook.CONFIG.rules().challenge(), "shop", new KeyedHash("secret"));
      assertThat(passes.anyHolds(PassCookie.read(new Head("/", text)), "203.0.113.7", 0)).isFalse();
      assertThat(PassCookie.read(new Head("/", PassCookie.removeFrom(text)))).isEmpty();
      String[] solution = (text + "\n").split("\n", 3);
      Ticket ticket = Ticket.parse(solution[0]);
      if (ticket != null) {
        assertThat(passes.accepts(ticket, solution[1], "203.0.113.7", ticket.issuedMillis()))
            .isFalse();
      }
      try {
        String client = Reference.resolve(text, List.of());
        if (client != null) {
          assertThat(Reference.resolve(Reference.of(client), List.of())).isEqualTo(client);
        }
      } catch (IllegalArgumentException refused) {
        assertThat(refused).hasMessageContaining("typing mistake");
      }
    }
  },

  /** A long body that is let through names nobody but those whom its start named. */
  BODY {
    @Override
    void feed(byte[] input) {
      LongBody.check(input);
    }
  },

  /** What an app sends on an HTTP/1 connection. */
  RESPONSE {
    @Override
    void feed(byte[] input) {
      ResponseCheck.check(input);
    }
  },

  /**
   * An answer costs the same as JSON or as a stream however it is cut into pieces, and never less
   * than nothing.
   */
  USAGE {
    @Override
    void feed(byte[] input) {
      for (String type : List.of("application/json", "text/event-stream")) {
        List<Long> costs = new ArrayList<>();
        for (int size : List.of(3, input.length + 1)) {
          CostMeter meter =
              new CostMeter(
                  List.of(
                      new CostSource(CostSource.Kind.JSON, "usage.n"),
                      new CostSource(CostSource.Kind.BYTES, "")),
                  Response.of(200, Map.of("content-type", type)),
                  5,
                  costs::add);
          for (int at = 0; at < input.length; at += size) {
            meter.data(ByteBuffer.wrap(input, at, Math.min(size, input.length - at)));
          }
          meter.end();
        }
        assertThat(costs)
            .hasSize(2)
            .containsOnly(costs.get(0))
            .allMatch(cost -> cost >= input.length);
      }
    }
  },

  /** One item of {@code limits}. */
  LIMIT {
    @Override
    void feed(byte[] input) throws IOException {
      CONFIG.feed(("limits:\n  - " + new String(input, UTF_8)).getBytes(UTF_8));
    }
  },

  /** A config either works or has a mistake with a line. */
  CONFIG {
    @Override
    void feed(byte[] input) {
      if (new String(input, ISO_8859_1)
          .replace("\0", "")
          .toLowerCase(Locale.ROOT)
          .matches("(?s).*[-_ ]file.*")) {
        return; // A made-up path could name any file of this machine.
      }
      ConfigReader.Loaded loaded =
          ConfigReader.read(new Document("f", Path.of(""), input, Map.of()));
      assertThat(loaded.config() == null)
          .isEqualTo(loaded.findings().stream().anyMatch(Diagnostic::fatal));
      assertThat(loaded.findings()).allMatch(finding -> finding.line() >= 1);
      if (loaded.config() != null) {
        assertThat(
                RequestExplanation.of(
                        loaded.config(),
                        new Head("/a/1", ""),
                        new byte[0],
                        JwtVerifier.NONE,
                        InstantSource.system())
                    .verdict())
            .isNotNull();
      }
    }
  },

  /** Each line is read or skipped. */
  LOG_LINE {
    @Override
    void feed(byte[] input) {
      readLog(new LogFormats(), new String(input, ISO_8859_1));
    }
  },

  /** A {@code --log-format} and, below it, a log. The format works or is refused with a reason. */
  LOG_FORMAT {
    @Override
    void feed(byte[] input) {
      String[] parts = (new String(input, ISO_8859_1) + "\n").split("\n", 2);
      try {
        readLog(new LogFormats(new CustomFormat(parts[0])), parts[1]);
      } catch (IllegalArgumentException refused) {
        assertThat(refused).hasMessageStartingWith("it");
      }
    }
  },

  /** A document is refused with a reason, or gains additions that a second run leaves alone. */
  OPENAPI {
    @Override
    void feed(byte[] input) {
      String once;
      try {
        once = SpecEdits.annotate(input, Rulebook.CONFIG);
      } catch (IllegalArgumentException refused) {
        assertThat(refused).hasMessageMatching("(?s)(it|its|line|a) .*");
        return;
      }
      assertThat(SpecEdits.annotate(once.getBytes(UTF_8), Rulebook.CONFIG)).isEqualTo(once);
    }
  },

  /** A record that is accepted survives being written and read again. */
  RECORD {
    @Override
    void feed(byte[] input) {
      EventFormat.Received received = EventFormat.decode(input);
      if (received != null) {
        assertThat(
                EventFormat.decode(EventFormat.encode(received.event()))
                    .event()
                    .detail()
                    .getClass())
            .isEqualTo(received.event().detail().getClass());
      }
      AttackRecord record = AttackFormat.decode(input);
      if (record != null) {
        assertThat(AttackFormat.decode(AttackFormat.encode(record)))
            .isInstanceOf(record.getClass());
      }
    }
  };

  abstract void feed(byte[] input) throws IOException;

  private static void readLog(LogFormats formats, String log) {
    for (String line : log.split("\n", -1)) {
      LogEntry entry = formats.readHeader(line) ? null : formats.parse(line);
      if (entry != null) {
        assertThat(entry.timeMillis()).isPositive();
        assertThat(entry.status()).isBetween(0, 999);
        assertThat(entry.size()).isGreaterThanOrEqualTo(LogEntry.NO_SIZE);
        assertThat(entry.client()).isNotEmpty();
      }
    }
  }

  /** Jazzer's entry point. */
  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    valueOf(System.getProperty("levee.parser").toUpperCase(Locale.ROOT)).feed(input);
  }

  private static final class Rulebook {
    static final Config CONFIG =
        ConfigReader.parse(
            """
            clients: { trusted_proxies: private, api_key: { query: key } }
            responses:
              cors: "*"
              refusal_headers: { X-Echo: "{method} {path} {client}" }
              codes: { rate_limit_exceeded: { detail: "{path}" } }
            filters: [{ match: { host: { is_ip: true } } }]
            limits: [0/s, 9/s per json.user.email + cookie.id, 9/s per query.q + header.X + api_key]
            tiers: [{ match: "/**/{id}/x*", limits: [9/s per param.id + path] }]
            """);
  }

  /** A request whose every header has one value. */
  private record Head(String target, String value) implements Request {
    @Override
    public String method() {
      return value.length() % 7 == 6 ? "OPTIONS" : "POST";
    }

    @Override
    public Address peer() {
      return Address.LOOPBACK;
    }

    @Override
    public String header(String name) {
      return name.equals("content-encoding") ? null : value;
    }

    @Override
    public List<String> headers(String name) {
      return List.of(value);
    }
  }
}
