<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.once</groupId>
    <artifactId>once-parent</artifactId>
    <version>0.3.0</version>
  </parent>
  <artifactId>once-deploy</artifactId>

  <dependencies>
    <dependency>
      <groupId>dev.once</groupId>
      <artifactId>once-cache-server</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.once</groupId>
      <artifactId>once-client-agent</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.once</groupId>
      <artifactId>once-loadtest</artifactId>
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
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-assembly-plugin</artifactId>
        <executions>
          <execution>
            <phase>package</phase>
            <goals>
              <goal>single</goal>
            </goals>
            <configuration>
              <descriptors>
                <descriptor>src/assembly/distribution.xml</descriptor>
              </descriptors>
              <finalName>once</finalName>
              <appendAssemblyId>false</appendAssemblyId>
              <attach>false</attach>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.6.4</version>
        <executions>
          <execution>
            <id>manual</id>
            <phase>package</phase>
            <goals>
              <goal>java</goal>
            </goals>
            <configuration>
              <mainClass>dev.once.deploy.ManualFiles</mainClass>
              <arguments>
                <argument>${project.build.directory}/once/share</argument>
              </arguments>
            </configuration>
          </execution>
          <execution>
            <id>class-archives</id>
            <phase>package</phase>
            <goals>
              <goal>exec</goal>
            </goals>
            <configuration>
              <executable>bash</executable>
              <arguments>
                <argument>${project.build.directory}/once/lib/once/archive-classes.sh</argument>
              </arguments>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- The *IT tests use the assembled distribution, as a user would. -->
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <!-- More than the cores, since many tests wait for a lease or a timeout. -->
          <forkCount>3</forkCount>
          <!-- So that the cluster's long waits come early. -->
          <runOrder>alphabetical</runOrder>
          <argLine>${testJvm} -Dio.netty.leakDetection.level=disabled</argLine>
          <!-- For the servers that tests start. A leak in a server's log fails its test. The
               tests' own clients abandon calls on purpose, so argLine turns it off for them. -->
          <environmentVariables>
            <JAVA_TOOL_OPTIONS>${sparingJit} -Dio.netty.leakDetection.level=paranoid -Dio.netty.leakDetection.targetRecords=0</JAVA_TOOL_OPTIONS>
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
