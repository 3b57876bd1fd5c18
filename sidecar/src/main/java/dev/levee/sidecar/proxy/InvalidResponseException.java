package dev.levee.sidecar.proxy;

/** The app's response cannot be relayed. The message quotes none of it, and is safe to log. */
final class InvalidResponseException extends Exception {
  private static final long serialVersionUID = 1;

  InvalidResponseException(String reason) {
    super(reason, null, false, false);
  }
}
