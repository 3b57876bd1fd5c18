# What Levee knows by name, in the form that `detector.signatures` takes. A config adds to these lists.
#
# All are compared in lower case. In the lists of names, an entry is one segment of a path, and * stands for any
# text. An entry that starts with a slash is the whole path.

# Credentials, source control, dumps and back doors.
secret: [
  .env, ".env.*", ".env_*", ".env~", .git, .svn, .hg, .bzr, .aws, .ssh, .kube, .docker, .npmrc, .netrc, .htpasswd,
  .bash_history, .git-credentials, .pgpass, .s3cfg, .pypirc, sftp.json, sftp-config.json, id_rsa, id_dsa, id_ed25519,
  web.config, "wp-config.*", "*.php.bak", eval-stdin.php, c99.php, r57.php, wso.php, alfa.php, alfa_data, shell.php,
  win.ini, "/*etc/passwd", /terraform.tfstate, /config/database.yml, /config/secrets.yml, /config/master.key,
]

# Archives and dumps at the top of a site: any of these names, with any of these endings.
dump: [backup, backups, db, database, dump, mysql, site, www, wwwroot, htdocs, public_html]
dump_extension: [sql, zip, gz, tgz, tar, rar, 7z, bak]

# Admin tools and installers. Hidden files count as tools too.
tool: [
  actuator, phpmyadmin, pma, myadmin, phpunit, cgi-bin, server-status, server-info, telescope, _profiler, _ignition,
  _all_dbs, _catalog, hnap1, boaform, goform, jmx-console, web-inf, meta-inf, solr, geoserver, install.php,
  installer.php, setup.php, setup-config.php, info.php, phpinfo.php, phpinfo, test.php, config.php, wlwmanifest.xml,
  docker-compose.yml, elmah.axd, trace.axd, "*adminer.php",
]

# Where well-known software takes passwords: the last segment, without its extension.
login: [
  login, signin, sign-in, sign_in, log-in, log_in, logon, wp-login, xmlrpc, user_login, login_check, dologin,
  j_security_check, j_spring_security_check, "/*administrator/index.php",
]

# What programs fetch unasked: the last segment, and its extension.
asset: [
  robots.txt, humans.txt, ads.txt, app-ads.txt, security.txt, llms.txt, sellers.json, manifest.json,
  browserconfig.xml, crossdomain.xml, apple-app-site-association, autodiscover.xml, feed, feeds, rss, atom, feed.xml,
  rss.xml, atom.xml, index.xml, feed.json, maven-metadata.xml, repomd.xml, inrelease, release.gpg, packages.gz,
  sources.gz, page-data.json, "*sitemap*", "._*", desktop.ini, thumbs.db,
]
asset_extension: [
  css, js, mjs, map, png, jpg, jpeg, gif, svg, ico, webp, avif, bmp, cur, woff, woff2, ttf, otf, eot, mp3, mp4, m4a,
  m4s, m3u8, ts, ogg, webm, vtt, pdf, wasm, webmanifest, rss, atom, jar, pom, module, sha1, sha256, sha512, md5, asc,
  sig, deb, rpm, apk, whl, gem, nupkg, udeb, crate, conda, narinfo, xbm, xz, bz2, lzma, zst,
]

# Package clients try many names under these folders, and expect most to be missing.
package_folder: [dists, repodata, "@v", "@latest", by-hash, blobs, manifests]

# Under these folders, a code host or a file share holds files of any name.
file_folder: [blob, blame, raw, tree, commits, contents]

# Names that scanners' word lists start with: the last segment, without its extension.
word: [
  admin, admin1, admin2, administrator, administration, adm, adminpanel, admincp, backend, backoffice, backup, backups,
  bak, bk, beta, bin, cache, cgi, changelog, cms, conf, config, configs, configuration, console, controlpanel, cpanel,
  credentials, cron, data, database, db, dbadmin, debug, demo, deploy, dev, devel, development, dump, env, etc, export,
  ftp, git, hidden, import, inc, include, includes, install, internal, jenkins, lib, log, logs, manage, management,
  manager, mysql, new, old, panel, passwd, passwords, php, portal, private, readme, root, scripts, secret, secrets,
  secure, server, setup, shell, site, sql, src, stage, staging, svn, swagger, swagger-ui, sys, sysadmin, system, temp,
  test, test1, test2, testing, tests, tmp, tools, upload, uploads, vendor, web, webadmin, webdav, webmail, wordpress,
  wp, wp-admin, wp-content, wp-includes, www,
]

# Text in a decoded target that only an exploit needs.
exploit: [
  "${jndi:", "${${", "../../etc/passwd", "..\\..\\windows", "/proc/self/environ", "allow_url_include=",
  "auto_prepend_file=", "php://input", "php://filter/", "think\\app/invokefunction", "class.module.classloader",
  "#_memberaccess", "@java.lang.runtime@", "config-create+/", "xdebug_session_start=phpstorm", ";wget http",
  "; wget http", "$(wget ", "`wget ", "cd /tmp;", "../../bin/sh",
]

# Text in the User-Agent of tools that are made for attacks and sweeps.
scanner_agent: [
  sqlmap, nikto, nuclei, masscan, zgrab, nmap scripting engine, gobuster, dirbuster, feroxbuster, fuzz faster u fool,
  wfuzz, wpscan, l9explore, l9scan, acunetix, netsparker, nessus, openvas, zmeu, morfeus, mozlila, (hydra),
]

# How the User-Agent of a package or source control client starts.
package_agent: [
  pip/, uv/, poetry/, pdm/, npm/, yarn/, pnpm/, bun/, deno/, apache-maven/, gradle/, cargo, composer/, bundler/,
  ruby, nuget, conda/, mamba/, docker/, containerd/, helm/, git/, jgit/, git-lfs/, debian apt-http, libdnf, renovate,
]
