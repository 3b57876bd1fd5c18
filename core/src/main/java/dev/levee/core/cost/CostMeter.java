package dev.levee.core.cost;

import static java.util.Objects.requireNonNullElse;

import dev.levee.core.http.BodyTap;
import dev.levee.core.http.Decompressor;
import dev.levee.core.http.Response;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Locale;
import java.util.function.LongConsumer;
import java.util.regex.Pattern;
import java.util.zip.DataFormatException;
import org.jspecify.annotations.Nullable;

/** Follows one answer, and says exactly once what its request cost. */
public final class CostMeter implements BodyTap {
  /** A compressed body is read no further than this, and its cost is then unknown. */
  private static final long MAX_INFLATED_BYTES = 256 << 20;

  private static final Pattern READABLE_CODINGS =
      Pattern.compile("(?i)((x-gzip|gzip|deflate|identity)(\\s*;\\s*q=[0-9.]+)?[\\s,]*)*+");

  private final List<CostSource> sources;
  private final Response response;
  private final long reserved;
  private final LongConsumer done;
  private @Nullable JsonUsage json;
  private @Nullable Decompressor decompressor;
  private long bytes;
  private boolean settled;

  /** Calls {@code done} before it returns if the headers tell all. */
  public CostMeter(List<CostSource> sources, Response response, long reserved, LongConsumer done) {
    this.sources = sources;
    this.response = response;
    this.reserved = reserved;
    this.done = done;
    List<String> fields =
        sources.stream()
            .filter(source -> source.kind() == CostSource.Kind.JSON)
            .map(CostSource::name)
            .toList();
    if (!fields.isEmpty()) {
      String type =
          requireNonNullElse(response.header("content-type"), "").toLowerCase(Locale.ROOT);
      String coding =
          requireNonNullElse(response.header("content-encoding"), "identity")
              .toLowerCase(Locale.ROOT);
      json = new JsonUsage(fields, type.startsWith("text/event-stream"));
      decompressor = coding.equals("identity") ? null : new Decompressor(coding.endsWith("gzip"));
    }
    if (sources.stream().allMatch(source -> source.kind() == CostSource.Kind.HEADER)) {
      settle(true);
    }
  }

  /**
   * Whether an app that honours this {@code Accept-Encoding} gives a body that can be read here.
   */
  public static boolean canRead(String acceptEncoding) {
    return READABLE_CODINGS.matcher(acceptEncoding).matches();
  }

  @Override
  public void data(ByteBuffer piece) {
    bytes += piece.remaining();
    if (settled || json == null) {
      return;
    }
    try {
      if (decompressor == null) {
        json.take(piece);
      } else if (!decompressor.inflate(piece.duplicate(), MAX_INFLATED_BYTES, json::take)) {
        json = null;
      }
    } catch (DataFormatException corrupt) {
      json = null;
    }
    if (json != null
        && json.isOver()
        && sources.stream().noneMatch(source -> source.kind() == CostSource.Kind.BYTES)) {
      settle(true);
    }
  }

  @Override
  public void end() {
    settle(true);
  }

  /** The exchange is over, perhaps before the answer was. */
  public void close() {
    settle(false);
  }

  /** Only a complete account can lower the cost, since the app may have worked on unseen. */
  private void settle(boolean complete) {
    if (settled) {
      return;
    }
    settled = true;
    if (decompressor != null) {
      decompressor.close();
    }
    long sum = 0;
    int known = 0;
    for (CostSource source : sources) {
      long value = valueOf(source);
      sum += Math.max(0, value);
      known += value == Quantity.UNKNOWN ? 0 : 1;
    }
    boolean exact =
        (complete && known == sources.size()) || (known == 0 && response.status() >= 400);
    done.accept(exact ? sum : Math.max(reserved, sum));
  }

  private long valueOf(CostSource source) {
    return switch (source.kind()) {
      case BYTES -> bytes;
      case JSON -> json == null ? Quantity.UNKNOWN : json.valueOf(source.name());
      case HEADER ->
          response.headers(source.name()).stream()
              .mapToLong(Quantity::parse)
              .max()
              .orElse(Quantity.UNKNOWN);
    };
  }
}
