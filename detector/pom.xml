<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.levee</groupId>
    <artifactId>levee</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>levee-detector</artifactId>
  <description>Scenarios on Kafka Streams, the enforcer, the API and the console</description>

  <dependencies>
    <dependency>
      <groupId>dev.levee</groupId>
      <artifactId>levee-store</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.levee</groupId>
      <artifactId>levee-runtime</artifactId>
    </dependency>
    <dependency>
      <groupId>io.vertx</groupId>
      <artifactId>vertx-kafka-client</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-streams</artifactId>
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
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-streams-test-utils</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.networknt</groupId>
      <artifactId>json-schema-validator</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.vertx</groupId>
      <artifactId>vertx-openapi</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.seleniumhq.selenium</groupId>
      <artifactId>selenium-chrome-driver</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource>
        <directory>src/main/resources</directory>
      </resource>
      <resource>
        <!-- The API serves the description that the docs hold. -->
        <directory>../docs</directory>
        <includes>
          <include>openapi.yaml</include>
        </includes>
        <targetPath>dev/levee/detector/api</targetPath>
      </resource>
    </resources>
  </build>
</project>
