<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.once</groupId>
    <artifactId>once-parent</artifactId>
    <version>0.4.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>once-end-to-end</artifactId>
  <description>Tests that use the built distribution as a user would</description>

  <dependencies>
    <dependency>
      <groupId>dev.once</groupId>
      <artifactId>once-deploy</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.once</groupId>
      <artifactId>once-tools</artifactId>
      <version>${project.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>software.amazon.awssdk</groupId>
      <artifactId>sts</artifactId>
    </dependency>
    <dependency>
      <groupId>io.fabric8</groupId>
      <artifactId>kubernetes-client-api</artifactId>
      <version>7.3.1</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.seleniumhq.selenium</groupId>
      <artifactId>selenium-chrome-driver</artifactId>
      <version>4.35.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
      <!-- The *IT tests use the assembled distribution, as a user would. -->
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <workingDirectory>${project.basedir}/..</workingDirectory>
          <!-- More than the cores, since many tests wait for a lease or a timeout. -->
          <forkCount>4</forkCount>
          <!-- So that the cluster's long waits come early. -->
          <runOrder>alphabetical</runOrder>
          <argLine>${testJvm} -Dio.netty.leakDetection.level=disabled</argLine>
          <!-- For the servers that tests start. A leak in a server's log fails its test. The
               tests' own clients abandon calls on purpose, so argLine turns it off for them.
               Netty takes a stack trace for each buffer, so those are kept short. -->
          <environmentVariables>
            <JAVA_TOOL_OPTIONS>${sparingJit} -Dio.netty.leakDetection.level=paranoid -Dio.netty.leakDetection.targetRecords=0 -XX:MaxJavaStackTraceDepth=16</JAVA_TOOL_OPTIONS>
          </environmentVariables>
          <systemPropertyVariables>
            <jqwik.reporting.onlyFailures>true</jqwik.reporting.onlyFailures>
            <maven.repository>${settings.localRepository}</maven.repository>
          </systemPropertyVariables>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
