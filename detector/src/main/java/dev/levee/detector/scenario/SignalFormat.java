package dev.levee.detector.scenario;

import dev.levee.core.decision.Decision;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Signals as they travel between detector instances. */
public final class SignalFormat {
  private static final int SIGHTING = 1;
  private static final int FINDING = 2;
  private static final int BLOCKED = 3;
  private static final int LIFTED = 4;

  private SignalFormat() {}

  public static byte[] encode(Signal signal) {
    StateCodec out = new StateCodec(0);
    if (signal instanceof Signal.Observation s) {
      out.size(SIGHTING).text(s.scenario()).text(s.group()).text(s.tier()).number(s.timeMillis());
      out.number(s.value()).number(s.count()).flag(s.offset()).text(s.example());
    } else if (signal instanceof Signal.ThresholdReached f) {
      out.size(FINDING).text(f.scenario()).text(f.group()).text(f.tier()).number(f.firstMillis());
      out.number(f.timeMillis()).number(f.count()).number(f.usual()).texts(f.examples());
      if (f.light() || f.passHolder()) {
        out.flag(f.light()).flag(f.passHolder());
      }
    } else if (signal instanceof Signal.Blocked b) {
      Decision block = b.decision();
      out.size(BLOCKED).text(block.target()).text(block.scenario()).number(block.sinceMillis());
      out.number(block.untilMillis()).text(block.reason()).text(b.tier()).text(b.path());
      if (block.earnedWithPass()) {
        out.flag(true);
      }
    } else if (signal instanceof Signal.Lifted l) {
      out.size(LIFTED)
          .flag(l.action() == Decision.Action.BLOCK)
          .text(l.target())
          .number(l.timeMillis());
    }
    return out.bytes();
  }

  /** Null if the bytes are of another version, or no signal at all. */
  public static @Nullable Signal decode(byte @Nullable [] bytes) {
    ByteBuffer in = StateCodec.open(bytes);
    try {
      return in == null ? null : read(in);
    } catch (BufferUnderflowException cutShort) {
      return null;
    }
  }

  private static @Nullable Signal read(ByteBuffer in) {
    return switch (in.getInt()) {
      case SIGHTING ->
          new Signal.Observation(
              text(in),
              text(in),
              text(in),
              in.getLong(),
              in.getLong(),
              in.getLong(),
              StateCodec.readFlag(in),
              text(in));
      case FINDING ->
          new Signal.ThresholdReached(
              text(in),
              text(in),
              text(in),
              in.getLong(),
              in.getLong(),
              in.getLong(),
              in.getLong(),
              StateCodec.readTexts(in),
              optionalFlag(in),
              optionalFlag(in));
      case BLOCKED -> readBlocked(in);
      case LIFTED ->
          new Signal.Lifted(
              StateCodec.readFlag(in) ? Decision.Action.BLOCK : Decision.Action.TIGHTEN,
              text(in),
              in.getLong());
      default -> null;
    };
  }

  private static Signal readBlocked(ByteBuffer in) {
    Decision block = Decision.block(text(in), text(in), in.getLong(), in.getLong(), text(in));
    String tier = text(in);
    String path = text(in);
    return new Signal.Blocked(optionalFlag(in) ? block.unpassable() : block, tier, path);
  }

  /**
   * Members are only ever added at the end, where a release that does not know them stops reading.
   */
  private static boolean optionalFlag(ByteBuffer in) {
    return in.hasRemaining() && StateCodec.readFlag(in);
  }

  private static String text(ByteBuffer in) {
    return StateCodec.readText(in);
  }
}
