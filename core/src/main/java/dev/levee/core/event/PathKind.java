package dev.levee.core.event;

import java.util.Set;

/** What a path says of whoever asks for it. Paths are decoded, normalised and in lower case. */
public enum PathKind {
  /** Credentials, source control, dumps and back doors: no visitor asks, whatever the answer. */
  SECRET,
  /** Admin tools, installers and hidden files: an owner uses one, and a scanner tries many. */
  TOOL,
  /** Where well-known software takes passwords. */
  LOGIN,
  /** What programs fetch unasked: images, styles, packages, feeds, {@code robots.txt}. */
  ASSET,
  /** Dated, or titled in several words: known from a link, and not from a word list. */
  ARTICLE,
  OTHER;

  private static final Set<String> SECRET_SEGMENTS =
      words(
          """
      .env .git .svn .hg .bzr .aws .ssh .kube .docker .npmrc .netrc .htpasswd .bash_history
      .git-credentials .pgpass sftp.json sftp-config.json id_rsa id_dsa id_ed25519 web.config
      eval-stdin.php c99.php r57.php wso.php alfa.php alfa_data shell.php win.ini""");
  private static final Set<String> DUMP_NAMES =
      words("backup backups db database dump mysql site www wwwroot htdocs public_html");
  private static final Set<String> DUMP_EXTENSIONS = words("sql zip gz tgz tar rar 7z bak");
  private static final Set<String> TOOL_SEGMENTS =
      words(
          """
      actuator phpmyadmin pma myadmin phpunit cgi-bin server-status server-info telescope _profiler
      _ignition _all_dbs _catalog hnap1 boaform goform jmx-console web-inf meta-inf solr geoserver
      install.php installer.php setup.php setup-config.php info.php phpinfo.php phpinfo test.php
      config.php wlwmanifest.xml docker-compose.yml elmah.axd trace.axd""");
  private static final Set<String> LOGIN_NAMES =
      words(
          """
      login signin sign-in sign_in log-in logon wp-login xmlrpc user_login login_check dologin
      j_security_check j_spring_security_check""");
  private static final Set<String> ASSET_EXTENSIONS =
      words(
          """
      css js mjs map png jpg jpeg gif svg ico webp avif bmp cur woff woff2 ttf otf eot mp3 mp4 m4a
      m4s m3u8 ts ogg webm vtt pdf wasm webmanifest rss atom jar pom module sha1 sha256 sha512 md5
      asc sig deb rpm apk whl gem nupkg xz bz2 lzma zst""");
  private static final Set<String> CUSTOMARY_NAMES =
      words(
          """
      robots.txt humans.txt ads.txt app-ads.txt security.txt llms.txt sellers.json manifest.json
      browserconfig.xml crossdomain.xml apple-app-site-association autodiscover.xml feed feeds rss
      atom feed.xml rss.xml atom.xml index.xml feed.json maven-metadata.xml repomd.xml inrelease
      release.gpg packages.gz sources.gz page-data.json""");

  /** Under these, a code host shows any file of a repository to any visitor. */
  private static final Set<String> SOURCE_VIEWS = words("blob blame raw tree commits");

  private static Set<String> words(String text) {
    return Set.of(text.strip().split("\\s+", -1));
  }

  public static PathKind of(String path) {
    int end = path.endsWith("/") ? path.length() - 1 : path.length();
    String name = path.substring(path.lastIndexOf('/', end - 1) + 1, end);
    int dot = name.indexOf('.');
    String stem = dot < 0 ? name : name.substring(0, dot);
    String extension = dot < 0 ? "" : name.substring(name.lastIndexOf('.') + 1);

    boolean tool = false;
    for (int from = 1, to; from < end; from = to + 1) {
      to = path.indexOf('/', from);
      to = to < 0 ? end : to;
      String segment = path.substring(from, to);
      if (SOURCE_VIEWS.contains(segment) && from > 1) {
        return ARTICLE;
      }
      if (SECRET_SEGMENTS.contains(segment)
          || segment.startsWith(".env.")
          || segment.startsWith("wp-config.")) {
        return SECRET;
      }
      tool |=
          TOOL_SEGMENTS.contains(segment) || segment.endsWith("adminer.php") || isHidden(segment);
    }
    boolean dump =
        DUMP_NAMES.contains(stem)
            && DUMP_EXTENSIONS.contains(extension)
            && path.lastIndexOf('/') == 0;
    if (dump || path.endsWith("/etc/passwd") || name.endsWith(".php.bak")) {
      return SECRET;
    }
    if (ASSET_EXTENSIONS.contains(extension)
        || CUSTOMARY_NAMES.contains(name)
        || name.contains("sitemap")
        || (path.startsWith("/.well-known/") && !extension.equals("php"))) {
      return ASSET;
    }
    if (LOGIN_NAMES.contains(stem) || path.endsWith("/administrator/index.php")) {
      return LOGIN;
    }
    return tool ? TOOL : isArticle(path) && !extension.equals("php") ? ARTICLE : OTHER;
  }

  /** False for nearly every ordinary path, and true for every secret. It allocates nothing. */
  static boolean mayBeSecret(String path) {
    int dot = path.indexOf('.');
    if (dot < 0) {
      return path.contains("/id_") || path.contains("/alfa_") || path.endsWith("/passwd");
    }
    return path.contains("/.")
        || !(path.endsWith(".js")
            || path.endsWith(".css")
            || path.endsWith(".html")
            || path.endsWith(".png")
            || path.endsWith(".jpg"));
  }

  /** macOS asks a file share for a {@code ._} twin of every file that it shows. */
  private static boolean isHidden(String segment) {
    return segment.startsWith(".") && !segment.startsWith("._") && !segment.equals(".well-known");
  }

  /** A year as a folder, or four words in a row. */
  private static boolean isArticle(String path) {
    int joins = 0;
    for (int i = 1; i + 1 < path.length() && joins < 3; i++) {
      char c = path.charAt(i);
      if (path.charAt(i - 1) == '/') {
        joins = 0;
        if (path.startsWith("20", i)
            && path.startsWith("/", i + 4)
            && Character.isDigit(path.charAt(i + 3))) {
          return true;
        }
      } else if ((c == '-' || c == '_')
          && Character.isLetter(path.charAt(i - 1))
          && Character.isLetter(path.charAt(i + 1))) {
        joins++;
      }
    }
    return joins == 3;
  }
}
