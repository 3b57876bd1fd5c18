package dev.levee.core.classify;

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
  /** Dated, titled in several words, or under a long id: known from a link, not a word list. */
  CONTENT,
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
      asc sig deb rpm apk whl gem nupkg udeb crate conda narinfo xbm xz bz2 lzma zst""");
  private static final Set<String> CUSTOMARY_NAMES =
      words(
          """
      robots.txt humans.txt ads.txt app-ads.txt security.txt llms.txt sellers.json manifest.json
      browserconfig.xml crossdomain.xml apple-app-site-association autodiscover.xml feed feeds rss
      atom feed.xml rss.xml atom.xml index.xml feed.json maven-metadata.xml repomd.xml inrelease
      release.gpg packages.gz sources.gz page-data.json""");

  /** Under these, a code host or a file share holds files of any name. */
  private static final Set<String> FILE_VIEWS =
      words("blob blame raw tree commits contents dav webdav");

  /** Package clients try many names under these, and expect most to be missing. */
  private static final Set<String> PACKAGE_FOLDERS =
      words("dists repodata @v @latest by-hash blobs manifests");

  private static Set<String> words(String text) {
    return Set.of(text.strip().split("\\s+", -1));
  }

  public static PathKind of(String path) {
    int end = path.endsWith("/") ? path.length() - 1 : path.length();
    String name = path.substring(path.lastIndexOf('/', end - 1) + 1, end);
    int dot = name.indexOf('.');
    String stem = dot < 0 ? name : name.substring(0, dot);
    String extension = dot < 0 ? "" : name.substring(name.lastIndexOf('.') + 1);

    if (path.endsWith("/info/refs") || name.equals("git-upload-pack")) {
      return ASSET;
    }
    boolean tool = false;
    boolean packaged = false;
    boolean linked = isTitle(name);
    for (int from = 1, to; from < end; from = to + 1) {
      to = path.indexOf('/', from);
      to = to < 0 ? end : to;
      String segment = path.substring(from, to);
      if (FILE_VIEWS.contains(segment) && from > 1) {
        return CONTENT;
      }
      packaged |= PACKAGE_FOLDERS.contains(segment);
      linked |= (to < end && isYear(segment)) || (from > 1 && isId(segment));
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
    if (packaged
        || ASSET_EXTENSIONS.contains(extension)
        || CUSTOMARY_NAMES.contains(name)
        || name.contains("sitemap")
        || (path.startsWith("/.well-known/") && !extension.equals("php"))) {
      return ASSET;
    }
    if (LOGIN_NAMES.contains(stem) || path.endsWith("/administrator/index.php")) {
      return LOGIN;
    }
    return tool ? TOOL : linked && !extension.equals("php") ? CONTENT : OTHER;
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

  private static boolean isYear(String segment) {
    return segment.length() == 4
        && (segment.startsWith("19") || segment.startsWith("20"))
        && isId(segment);
  }

  /** Four digits or more, among hex digits and hyphens: a row's number, a UUID or a digest. */
  private static boolean isId(String segment) {
    int digits = 0;
    for (int i = 0; i < segment.length() && segment.charAt(i) != '.'; i++) {
      char c = segment.charAt(i);
      if (c >= '0' && c <= '9') {
        digits++;
      } else if (c != '-' && (c < 'a' || c > 'f')) {
        return false;
      }
    }
    return digits >= 4;
  }

  /** Four words or more. */
  private static boolean isTitle(String name) {
    int joins = 0;
    for (int i = 1; i + 1 < name.length(); i++) {
      char c = name.charAt(i);
      if ((c == '-' || c == '_')
          && Character.isLetter(name.charAt(i - 1))
          && Character.isLetter(name.charAt(i + 1))) {
        joins++;
      }
    }
    return joins >= 3;
  }
}
