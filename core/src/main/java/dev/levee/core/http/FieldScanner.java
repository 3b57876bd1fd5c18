package dev.levee.core.http;

/** Finds one field in a body that arrives a byte at a time, in a fixed amount of memory. */
interface FieldScanner {
  /** Takes a byte as a number from 0 to 255. */
  void take(int next);

  /** The body is complete. */
  void end();

  /** Whether an app could find a field in what was taken that this scanner did not report. */
  boolean isConfused();
}
