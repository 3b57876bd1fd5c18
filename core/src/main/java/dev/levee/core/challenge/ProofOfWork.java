package dev.levee.core.challenge;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.StringJoiner;

/**
 * The puzzle that {@code challenge.js} solves. For each of 16 parts, find a number such that
 * SHA-256(seed, part, number) starts with {@code 12 + difficulty} zero bits. The part and the
 * number are 32 bits each, high byte first.
 *
 * <p>One large puzzle would take one visitor in twenty three times as long as the average. Sixteen
 * small ones take nearly the same time for everyone, and give the progress bar something to count.
 */
public final class ProofOfWork {
  static final int MAX_DIFFICULTY = 10;
  private static final int PARTS = 16;
  private static final int BASE_BITS = 12;

  private ProofOfWork() {}

  /**
   * Whether a proof, 16 numbers with dots between them, solves the ticket. Stops at the first wrong
   * one.
   */
  static boolean holds(Ticket ticket, String proof) {
    String[] numbers = proof.split("\\.", PARTS + 1);
    if (numbers.length != PARTS) {
      return false;
    }
    Puzzle puzzle = new Puzzle(ticket);
    try {
      for (int part = 0; part < PARTS; part++) {
        if (!puzzle.isSolvedBy(part, Integer.parseInt(numbers[part]))) {
          return false;
        }
      }
      return true;
    } catch (NumberFormatException notANumber) {
      return false;
    }
  }

  /** Does a browser's work, for the demo and for tests. */
  public static String solve(String ticket) {
    Ticket parsed = Ticket.parse(ticket);
    if (parsed == null) {
      throw new IllegalArgumentException("'" + ticket + "' is not a ticket");
    }
    Puzzle puzzle = new Puzzle(parsed);
    StringJoiner proof = new StringJoiner(".");
    for (int part = 0; part < PARTS; part++) {
      int number = 0;
      while (!puzzle.isSolvedBy(part, number)) {
        number++;
      }
      proof.add(Integer.toString(number));
    }
    return proof.toString();
  }

  private static final class Puzzle {
    private final MessageDigest sha256;
    private final ByteBuffer message;
    private final int zeroBits;

    Puzzle(Ticket ticket) {
      byte[] seed = ticket.signature().getBytes(ISO_8859_1);
      message = ByteBuffer.allocate(seed.length + 2 * Integer.BYTES).put(seed);
      zeroBits = BASE_BITS + ticket.difficulty();
      try {
        sha256 = MessageDigest.getInstance("SHA-256");
      } catch (NoSuchAlgorithmException e) {
        throw new IllegalStateException("every JVM has SHA-256", e);
      }
    }

    boolean isSolvedBy(int part, int number) {
      message.putInt(message.position(), part).putInt(message.position() + Integer.BYTES, number);
      int first = ByteBuffer.wrap(sha256.digest(message.array())).getInt();
      return Integer.numberOfLeadingZeros(first) >= zeroBits;
    }
  }
}
