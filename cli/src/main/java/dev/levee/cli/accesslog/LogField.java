package dev.levee.cli.accesslog;

/**
 * What a log can say about a request, with the names that JSON members, W3C columns and nginx
 * variables have for it. Names are in lower case and without punctuation. Where a line has several,
 * the one listed first is used.
 */
enum LogField {
  CLIENT(
      "clientip clienthost remoteaddr remoteip remoteaddress remotehost clientaddr remote client"
          + " srcip cip downstreamremoteaddress downstreamremoteaddresswithoutport"
          + " downstreamdirectremoteaddress proxyprotocoladdr ip"),
  TIME(
      "startutc edgestarttimestamp starttime msec timestampms timeiso8601 timelocal ts timestamp"
          + " time startlocal datetime edgeendtimestamp"),
  /** The day, where {@link #TIME} is only the time of day. */
  DATE("date"),
  REQUEST("request requestline"),
  METHOD("requestmethod clientrequestmethod csmethod method httpmethod verb"),
  TARGET(
      "requesturi clientrequesturi xenvoyoriginpath xenvoyoriginalpath requestpath csuri uri path"
          + " csuristem clientrequestpath documenturi requesturl url"),
  QUERY("args querystring csuriquery query"),
  STATUS(
      "downstreamstatus edgeresponsestatus scstatus status statuscode responsestatus responsecode"
          + " httpstatus response"),
  USER("remoteuser clientusername csusername userid authuser username user"),
  SIZE(
      "bodybytessent downstreamcontentsize edgeresponsebodybytes sccontentlen size responsesize"
          + " bytessent edgeresponsebytes scbytes bytes"),
  HOST("requesthost clientrequesthost xhostheader httphost authority host cshost vhost servername"),
  AGENT("httpuseragent useragent requestuseragent clientrequestuseragent csuseragent agent"),
  REFERER(
      "httpreferer httpreferrer referer referrer requestreferer clientrequestreferer csreferer"
          + " csreferrer"),
  FORWARDED(
      "httpxforwardedfor xforwardedfor requestxforwardedfor csxforwardedfor forwardedfor xff"
          + " proxyaddxforwardedfor"),
  CONTENT_TYPE("edgeresponsecontenttype sccontenttype"),
  /** Any of these marks a line of CloudFront, which percent-encodes its values. */
  CLOUDFRONT("xedgelocation xedgeresulttype xedgerequestid"),
  /** Where Docker wraps a line that a container printed. */
  WRAPPED("log"),
  /** A header that has no field of its own. */
  REQUEST_HEADER(""),
  RESPONSE_HEADER(""),
  // The parts of a time that a format writes piece by piece.
  YEAR(""),
  MONTH(""),
  DAY(""),
  HOUR(""),
  MINUTE(""),
  SECOND(""),
  FRACTION(""),
  ZONE(""),
  IGNORED("");

  private final String names;

  LogField(String names) {
    this.names = " " + names + " ";
  }

  /** Lower for a name that is preferred, and negative for one that is not this field's. */
  int rank(String plainName) {
    return plainName.isEmpty() ? -1 : names.indexOf(" " + plainName + " ");
  }
}
