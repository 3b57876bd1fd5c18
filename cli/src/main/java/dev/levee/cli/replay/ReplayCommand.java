package dev.levee.cli.replay;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.geo.GeoLookup;
import dev.levee.core.net.AddressList;
import dev.levee.runtime.Commands;
import dev.levee.runtime.ConfigFile;
import dev.levee.runtime.Failure;
import dev.levee.runtime.Fetcher;
import dev.levee.runtime.Futures;
import dev.levee.runtime.GeoFiles;
import dev.levee.runtime.LogSanitizer;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code levee replay}. */
@Command(
    name = "replay",
    description = "Show what Levee would have done to the traffic in access logs.",
    footer = {
      "%nReads the logs of nginx, Apache, Caddy, Traefik, Envoy, Istio, HAProxy, IIS, Nginx Proxy Manager, Cloudflare and AWS (ALB, ELB, CloudFront, S3), gzipped or not.",
      "%nExamples:",
      "  levee replay /var/log/nginx/access.log* --config levee.yaml",
      "  kubectl logs deploy/traefik | levee replay --json",
      "  levee replay app.log --log-format '$time_iso8601 $remote_addr \"$request\" $status'"
    })
public final class ReplayCommand implements Callable<Integer> {

  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "LOG",
      description = "Logs, which are merged by time. With - or none, standard input.")
  List<String> logs = new ArrayList<>();

  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description = "The rules to try. Without it: the default scenarios and no limits.")
  @Nullable Path configFile;

  @Mixin LogInput input;

  @Option(names = "--json", description = "Print the result as JSON.")
  boolean json;

  @Option(
      names = "--top",
      paramLabel = "N",
      description = "How many clients each table lists (default: 20).")
  int top = 20;

  @Override
  public Integer call() throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    PrintWriter err = spec.commandLine().getErr();
    if (top < 0) {
      throw Failure.usage("--top is negative; give 0 or more");
    }
    if (logs.isEmpty() && Terminal.attached()) {
      throw Failure.usage("no log was given; name one, or pipe one in");
    }
    Config config =
        configFile == null
            ? ConfigReader.parse("service: default")
            : ConfigFile.at(configFile).load(err);
    loadAddressLists(config.rules().addressLists());
    GeoLookup places = config.rules().clients().geo();
    GeoFiles.require(places, err);

    Summary summary = new Summary();
    ReorderBuffer ordered = new ReorderBuffer(() -> new Replayer(config, summary), summary);
    List<String> unusedFormats = input.read(logs, summary, err, ordered::add);
    ordered.finish();
    if (json) {
      new Report(summary, places, out).printJson();
    } else {
      new Report(summary, places, out).printText(top, !config.rules().limits().isEmpty());
    }
    out.flush();
    summary.notes().forEach(note -> err.println("levee: " + LogSanitizer.text(note)));
    unusedFormats.forEach(
        format -> err.println("levee: no line fits --log-format " + LogSanitizer.text(format)));
    err.flush();
    return Commands.DONE;
  }

  /**
   * A sidecar goes on without a list that it cannot read. A replay would then mislead, so it stops.
   */
  private static void loadAddressLists(List<AddressList> lists) {
    if (lists.isEmpty()) {
      return;
    }
    Vertx vertx = Vertx.vertx();
    try {
      for (AddressList list : lists) {
        for (AddressList.Source source : list.sources()) {
          try {
            list.update(
                source, AddressList.scan(Futures.join(Fetcher.read(vertx, source.location()))));
          } catch (CompletionException e) {
            throw Failure.of(
                "cannot read the address list "
                    + Fetcher.describe(source.location())
                    + ": "
                    + Failure.reason(e),
                e);
          }
        }
      }
    } finally {
      Futures.join(vertx.close());
    }
  }
}
