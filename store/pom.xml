<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.levee</groupId>
    <artifactId>levee</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>levee-store</artifactId>
  <description>Usage, decisions and keys in Redis</description>

  <dependencies>
    <dependency>
      <groupId>dev.levee</groupId>
      <artifactId>levee-core</artifactId>
    </dependency>
    <dependency>
      <groupId>io.vertx</groupId>
      <artifactId>vertx-redis-client</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.levee</groupId>
      <artifactId>levee-fixture</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.vertx</groupId>
      <artifactId>vertx-junit5</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
