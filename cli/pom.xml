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

  <properties>
    <levee.skipArchive>false</levee.skipArchive>
  </properties>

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

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <executions>
          <execution>
            <!-- Tests named *IT run the archive, so they come after it is built. -->
            <id>packaged</id>
            <phase>integration-test</phase>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <includes>
                <include>**/*IT.java</include>
              </includes>
              <systemPropertyVariables>
                <levee.archive>${project.build.directory}/levee-${project.version}.tar.gz</levee.archive>
              </systemPropertyVariables>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-assembly-plugin</artifactId>
        <executions>
          <execution>
            <!-- What ./levee runs. -->
            <id>folder</id>
            <phase>package</phase>
            <goals>
              <goal>single</goal>
            </goals>
          </execution>
          <execution>
            <id>archive</id>
            <phase>package</phase>
            <goals>
              <goal>single</goal>
            </goals>
            <configuration>
              <descriptors>
                <descriptor>src/package/archive.xml</descriptor>
              </descriptors>
              <finalName>levee-${project.version}</finalName>
              <skipAssembly>${levee.skipArchive}</skipAssembly>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
