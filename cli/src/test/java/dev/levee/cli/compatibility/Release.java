package dev.levee.cli.compatibility;

import dev.levee.fixture.TestData;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.regex.Pattern;

/**
 * What {@code bench/samples} had release 53bbe0f write. That script says which requests were sent.
 *
 * <p>The samples age, so an instance moves each time in them forward by their age. They then read
 * as if the release had stopped just now. No other byte changes.
 */
final class Release {
  private static final Path FOLDER = TestData.project("cli/src/test/resources/releases/53bbe0f");
  private static final JsonObject FACTS = new JsonObject(text("sample.json"));

  static final Instant WRITTEN = Instant.ofEpochMilli(FACTS.getLong("written"));

  /** The address that used three of each allowance of five. */
  static final String VISITOR = "192.0.2.10";

  /** The longest duration that a config can name. The manual blocks last this long. */
  static final Duration DECADE = Duration.ofDays(3650);

  private static final Pattern DATE = Pattern.compile("\\d{4}-\\d\\d-\\d\\dT[\\d:.]+Z");
  private static final Pattern MILLIS = Pattern.compile("\\b\\d{13}\\b");

  private final long ageMillis = System.currentTimeMillis() - WRITTEN.toEpochMilli();

  static Path file(String name) {
    return FOLDER.resolve(name);
  }

  static String text(String name) {
    try {
      return Files.readString(file(name));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The lines of a file, each split at the separator. */
  static List<List<String>> rows(String name, String separator) {
    return text(name).lines().map(line -> List.of(line.split(separator, -1))).toList();
  }

  /** An {@code Authorization} header for a user of the sample. */
  static String bearer(String user) {
    return "Bearer " + FACTS.getJsonObject("tokens").getString(user);
  }

  /** Text with its ISO dates and Unix milliseconds moved. */
  String fresh(String text) {
    String dated =
        DATE.matcher(text)
            .replaceAll(date -> Instant.parse(date.group()).plusMillis(ageMillis).toString());
    return MILLIS
        .matcher(dated)
        .replaceAll(millis -> Long.toString(Long.parseLong(millis.group()) + ageMillis));
  }

  /** A counter in Redis, which packs milliseconds into six bytes and microseconds into seven. */
  byte[] freshCounter(byte[] stored) {
    byte[] bytes = stored.clone();
    for (int at = 0; at < bytes.length; at++) {
      if (move(bytes, at, 7, ByteOrder.LITTLE_ENDIAN, 1000)
          || move(bytes, at, 6, ByteOrder.LITTLE_ENDIAN, 1)) {
        at += 5;
      }
    }
    return bytes;
  }

  /** A state entry or a signal of the detector, which packs milliseconds into eight bytes. */
  byte[] freshState(byte[] stored) {
    byte[] bytes = stored.clone();
    for (int at = 0; at < bytes.length; at++) {
      if (move(bytes, at, 8, ByteOrder.BIG_ENDIAN, 1)) {
        at += 7;
      }
    }
    return bytes;
  }

  /** Moves the number at this place, if it is a time within 40 days of the sample's. */
  private boolean move(byte[] bytes, int at, int width, ByteOrder order, long unitsPerMilli) {
    if (at + width > bytes.length) {
      return false;
    }
    long number = 0;
    for (int i = 0; i < width; i++) {
      number |= (bytes[place(at, width, order, i)] & 0xffL) << (8 * i);
    }
    Instant time = Instant.ofEpochMilli(number / unitsPerMilli);
    if (Duration.between(WRITTEN, time).abs().toDays() >= 40) {
      return false;
    }
    number += ageMillis * unitsPerMilli;
    for (int i = 0; i < width; i++) {
      bytes[place(at, width, order, i)] = (byte) (number >> (8 * i));
    }
    return true;
  }

  private static int place(int at, int width, ByteOrder order, int significance) {
    return at + (order == ByteOrder.LITTLE_ENDIAN ? significance : width - 1 - significance);
  }
}
