package dev.levee.core.event;

import com.fasterxml.jackson.core.JsonGenerator;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The CloudEvents 1.0 attributes around the data of every record, in structured JSON. */
record CloudEventEnvelope(String id, String source, String type, long timeMillis, String subject) {
  /** Writes the members of {@code data}. */
  interface Data {
    void write(JsonGenerator json) throws IOException;
  }

  /** Makes a value of a record, or throws {@link IllegalArgumentException}. */
  interface Reader<T> {
    T read(JsonFields envelope, JsonFields data);
  }

  byte[] around(Data data) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream(512);
    try (JsonGenerator json = JsonFields.JSON.createGenerator(bytes)) {
      json.writeStartObject();
      json.writeStringField("specversion", "1.0");
      json.writeStringField("id", id);
      json.writeStringField("source", source);
      json.writeStringField("type", type);
      writeTime(json, "time", timeMillis);
      json.writeStringField("subject", subject);
      json.writeStringField("datacontenttype", "application/json");
      json.writeObjectFieldStart("data");
      data.write(json);
      json.writeEndObject();
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException("writing to memory", e);
    }
    return bytes.toByteArray();
  }

  /** Null for anything but a well-formed record: topics are shared, and may hold anything. */
  static <T> @Nullable T open(byte @Nullable [] bytes, Reader<T> reader) {
    if (bytes == null) {
      return null;
    }
    try {
      JsonFields envelope = JsonFields.parse(bytes);
      JsonFields.require(envelope.text("specversion").equals("1.0"), "specversion");
      return reader.read(envelope, envelope.get("data", JsonFields.class));
    } catch (IOException | IllegalArgumentException malformed) {
      return null;
    }
  }

  static void writeTime(JsonGenerator json, String name, long millis) throws IOException {
    json.writeStringField(name, Instant.ofEpochMilli(millis).toString());
  }

  static void writeChoice(JsonGenerator json, String name, Enum<?> value) throws IOException {
    json.writeStringField(name, value.name().toLowerCase(Locale.ROOT));
  }

  static void writeOptional(JsonGenerator json, String name, @Nullable String value)
      throws IOException {
    if (value != null) {
      json.writeStringField(name, value);
    }
  }
}
