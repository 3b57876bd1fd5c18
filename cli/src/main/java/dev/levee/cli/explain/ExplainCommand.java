package dev.levee.cli.explain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.levee.core.client.JwtConfig;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.config.Config;
import dev.levee.core.config.LogConfig;
import dev.levee.core.http.Request;
import dev.levee.core.verdict.RequestExplanation;
import dev.levee.runtime.AddressFeeds;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.GeoFiles;
import dev.levee.runtime.Logs;
import dev.levee.runtime.Metrics;
import dev.levee.sidecar.token.TokenVerifier;
import io.vertx.core.Vertx;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code levee explain}. */
@Command(
    name = "explain",
    description = {
      "Show which tier, client, filters and limits a request would meet.",
      "It reads the config alone, not the usage, blocks or added keys of a running system."
    },
    footer = {
      "%nExample:",
      "  levee explain examples/04-media.yaml POST /auth/login -d '{\"email\": \"ann\"}'"
    })
public final class ExplainCommand implements Runnable {
  @Spec private @Nullable CommandSpec spec;

  @Parameters(index = "0", paramLabel = "FILE", description = "The config.")
  private Path file = Path.of("");

  @Parameters(index = "1", paramLabel = "METHOD", description = "Such as GET or POST.")
  private String method = "";

  @Parameters(index = "2", paramLabel = "URL", description = "A path, or a whole URL.")
  private String url = "";

  @Option(
      names = {"-H", "--header"},
      paramLabel = "'NAME: VALUE'",
      description = "A request header. May be repeated.")
  private List<String> headers = new ArrayList<>();

  @Option(
      names = "--ip",
      paramLabel = "ADDRESS",
      description = "Where the connection comes from. Default: 203.0.113.7.")
  private String ip = "203.0.113.7";

  @Option(
      names = {"-d", "--data"},
      paramLabel = "BODY",
      description = "The request's body.")
  private String body = "";

  @Override
  public void run() {
    CommandLine command = requireNonNull(spec).commandLine();
    Config config = ConfigFile.at(file).load(command.getErr());
    GeoFiles.require(config.rules().clients().geo(), command.getErr());
    TypedRequest request = TypedRequest.of(method, url, ip, headers);
    JwtConfig jwt = config.rules().clients().jwt();
    boolean hasToken =
        jwt != null
            && (request.header(jwt.header()) != null
                || (jwt.cookie() != null && request.header("cookie") != null));
    RequestExplanation explanation =
        hasToken || !config.rules().addressLists().isEmpty()
            ? withOutsideSources(config, request, hasToken ? jwt : null)
            : explain(config, request, JwtVerifier.NONE);
    new ExplanationPrinter(config.rules(), explanation, hasToken).print(command.getOut());
  }

  /** Fetches the address lists and the key set, as a sidecar does when it starts. */
  private RequestExplanation withOutsideSources(
      Config config, Request request, @Nullable JwtConfig jwt) {
    Logs.configure(new LogConfig(LogConfig.Level.WARN, LogConfig.Format.TEXT));
    Vertx vertx = Vertx.vertx();
    try (AddressFeeds feeds = new AddressFeeds(vertx, new Metrics(config.service(), "explain"));
        TokenVerifier tokens = jwt == null ? null : new TokenVerifier(vertx, jwt, check -> {})) {
      feeds.follow(config.rules().addressLists()).await();
      if (tokens != null) {
        tokens.tried().await();
      }
      return explain(config, request, tokens == null ? JwtVerifier.NONE : withoutWaiting(tokens));
    } finally {
      vertx.close().await();
    }
  }

  /** The key set has just been fetched, so a token with another key is simply invalid. */
  @SuppressWarnings("UnnecessaryMethodReference") // The reference leaves pendingKeys behind.
  private static JwtVerifier withoutWaiting(TokenVerifier tokens) {
    return tokens::verify;
  }

  private RequestExplanation explain(Config config, Request request, JwtVerifier tokens) {
    return RequestExplanation.of(
        config, request, body.getBytes(UTF_8), tokens, InstantSource.system());
  }
}
