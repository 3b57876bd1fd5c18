package dev.levee.runtime;

import dev.levee.core.geo.GeoLookup;
import dev.levee.core.geo.Place;
import io.micrometer.core.instrument.Gauge;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fills a {@link GeoLookup} from its files, and again when one of them changes. While a file cannot
 * be read, its last good content stays in use.
 */
public final class GeoFiles implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(GeoFiles.class);
  private static final long POLL_MILLIS = 2000;

  /**
   * Why rules on places would not work.
   *
   * @param absent whether a file is just not there, as is usual where a config is only checked
   */
  public record Problem(String message, boolean absent) {}

  private final Vertx vertx;
  private final long timer;
  private volatile List<Source> sources = List.of();
  private GeoLookup lookup = new GeoLookup();

  public GeoFiles(Vertx vertx, Metrics metrics) {
    this.vertx = vertx;
    Gauge.builder(
            "levee.geo.databases.failing",
            () -> sources.stream().filter(source -> source.failure != null).count())
        .description("Files of clients.geo that cannot be read")
        .register(metrics.registry());
    timer =
        vertx.setPeriodic(
            POLL_MILLIS,
            due -> {
              if (!sources.isEmpty()) {
                vertx.executeBlocking(this::refresh);
              }
            });
  }

  /** Fills the lookup once, for a command that ends soon. */
  public static List<Problem> load(GeoLookup lookup) {
    List<Source> read = lookup.files().stream().map(Source::new).toList();
    read.forEach(Source::readIfChanged);
    lookup.update(databases(read));
    return problems(lookup, read);
  }

  /** As {@link #load}. Fails if the rules would not work, and warns of lesser problems. */
  public static void require(GeoLookup lookup, PrintWriter err) {
    List<Problem> problems = load(lookup);
    failIfNeeded(lookup, problems);
    problems.forEach(problem -> err.println("levee: " + LogSanitizer.text(problem.message())));
  }

  /**
   * Fills this lookup from now on, in place of any other. Files that are known are not read again.
   *
   * @param enforcing whether to fail, and change nothing, if rules on places would not work. A rule
   *     that admits only some countries would otherwise refuse everybody
   */
  public synchronized void follow(GeoLookup next, boolean enforcing) {
    Map<Path, Source> known = new HashMap<>();
    sources.forEach(source -> known.put(source.path, source));
    List<Source> wanted =
        next.files().stream().map(path -> known.computeIfAbsent(path, Source::new)).toList();
    List<Source> changed = wanted.stream().filter(Source::readIfChanged).toList();
    // The lookup in force stays if this fails, and shares the sources that were just read.
    lookup.update(databases(sources));
    if (enforcing) {
      failIfNeeded(next, problems(next, wanted));
    }
    changed.forEach(Source::log);
    next.update(databases(wanted));
    lookup = next;
    sources = wanted;
  }

  /** Reads the files that have changed, and says whether there were any. */
  synchronized boolean refresh() {
    List<Source> changed = sources.stream().filter(Source::readIfChanged).toList();
    if (!changed.isEmpty()) {
      lookup.update(databases(sources));
      changed.forEach(Source::log);
    }
    return !changed.isEmpty();
  }

  @Override
  public void close() {
    vertx.cancelTimer(timer);
  }

  private static List<MaxMindFile> databases(List<Source> sources) {
    return sources.stream().map(source -> source.content).filter(Objects::nonNull).toList();
  }

  private static List<Problem> problems(GeoLookup lookup, List<Source> sources) {
    List<Problem> problems = new ArrayList<>();
    for (Source source : sources) {
      if (source.content == null && source.failure != null) {
        problems.add(source.failure);
      }
    }
    for (Place.Part part : lookup.needed()) {
      if (problems.isEmpty()
          && databases(sources).stream().noneMatch(file -> file.parts().contains(part))) {
        problems.add(
            new Problem(
                part == Place.Part.COUNTRY
                    ? "a rule uses country, but no file of clients.geo has countries; add a country database"
                    : "a rule uses asn, but no file of clients.geo has network numbers; add an ASN database",
                false));
      }
    }
    return problems;
  }

  private static void failIfNeeded(GeoLookup lookup, List<Problem> problems) {
    if (!problems.isEmpty() && !lookup.needed().isEmpty()) {
      throw Failure.usage(problems.get(0).message());
    }
  }

  private static final class Source {
    final Path path;
    @Nullable MaxMindFile content;
    volatile @Nullable Problem failure;
    private String version = "";

    Source(Path path) {
      this.path = path;
    }

    /** Whether the content or the failure is new. */
    boolean readIfChanged() {
      Problem before = failure;
      try {
        BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
        String now = file.fileKey() + " " + file.lastModifiedTime() + " " + file.size();
        now += " " + Files.isReadable(path);
        if (now.equals(version)) {
          return false;
        }
        version = now;
        MaxMindFile next = MaxMindFile.read(path);
        if (content != null && !next.parts().containsAll(content.parts())) {
          throw new IOException("it is another kind of database than the one that it replaces");
        }
        content = next;
        failure = null;
        return true;
      } catch (IOException e) {
        boolean absent = e instanceof NoSuchFileException;
        version = absent ? "" : version;
        failure =
            new Problem("cannot read the geo database " + path + ": " + Failure.reason(e), absent);
        return !Objects.equals(failure, before);
      }
    }

    void log() {
      Problem problem = failure;
      if (problem != null) {
        LOG.warn("{}; its last good content, if any, applies", problem.message());
      } else if (content != null) {
        LOG.atInfo()
            .addKeyValue("file", path)
            .addKeyValue("built", content.built())
            .log("read a geo database");
      }
    }
  }
}
