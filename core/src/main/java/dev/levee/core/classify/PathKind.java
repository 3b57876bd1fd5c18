package dev.levee.core.classify;

/** What a path says about whoever asks for it. */
public enum PathKind {
  /** Credentials, source control, dumps and back doors, which no visitor asks for. */
  SECRET,
  /** Admin tools, installers and hidden files: an owner uses one, and a scanner tries many. */
  TOOL,
  /** Where well-known software takes passwords. */
  LOGIN,
  /** What programs fetch unasked: images, styles, packages, feeds, {@code robots.txt}. */
  ASSET,
  /**
   * Known from a link, not from a word list: dated, titled, under an id or a token, or a broken
   * link.
   */
  CONTENT,
  OTHER
}
