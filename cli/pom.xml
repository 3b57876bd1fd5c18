<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.levee</groupId>
    <artifactId>levee</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>levee-cli</artifactId>
  <description>The levee command</description>

  <dependencies>
    <dependency>
      <groupId>dev.levee</groupId>
      <artifactId>levee-sidecar</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.levee</groupId>
      <artifactId>levee-detector</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.levee</groupId>
      <artifactId>levee-embedded</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.levee</groupId>
      <artifactId>levee-fixture</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.networknt</groupId>
      <artifactId>json-schema-validator</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
