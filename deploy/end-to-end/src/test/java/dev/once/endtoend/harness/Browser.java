package dev.once.endtoend.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogType;

/** Debian's Chromium, headless. */
public final class Browser implements AutoCloseable {
  private final ChromeDriver driver;

  public Browser(Machine machine) {
    ChromeOptions options =
        new ChromeOptions().setBinary(machine.succeed("command -v chromium").strip());
    options.addArguments(
        "--headless",
        "--window-size=1200,1500",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    // As root it starts in no other way.
    if (machine.succeed("id -u").equals("0\n")) {
      options.addArguments("--no-sandbox");
    }
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(new File(machine.succeed("command -v chromedriver").strip()))
                .build(),
            options);
  }

  /** Returns the page's text. */
  public String open(String url) {
    driver.get(url);
    return text();
  }

  /** It also checks that nothing was blocked or has failed. */
  public String text() {
    assertThat(driver.manage().logs().get(LogType.BROWSER).getAll()).isEmpty();
    return find("main").getText();
  }

  public WebElement find(String selector) {
    return driver.findElement(By.cssSelector(selector));
  }

  public int count(String selector) {
    return driver.findElements(By.cssSelector(selector)).size();
  }

  public void click(String text) {
    driver
        .findElement(By.xpath("//*[self::a or self::button][normalize-space()='" + text + "']"))
        .click();
  }

  /** Picks an option of the menu with this label. */
  public void choose(String menu, String option) {
    driver
        .findElement(By.xpath("//select[@aria-label='%s']/option[.='%s']".formatted(menu, option)))
        .click();
  }

  public String chosen(String menu) {
    return (String)
        run(
            "return document.querySelector(`select[aria-label='${arguments[0]}']`).selectedOptions[0].text",
            menu);
  }

  public Object run(String script, Object... arguments) {
    return driver.executeScript(script, arguments);
  }

  public String back() {
    driver.navigate().back();
    return text();
  }

  /** For a page with an error's status, which the browser logs. */
  public String openFailing(String url) {
    driver.get(url);
    assertThat(driver.manage().logs().get(LogType.BROWSER).getAll())
        .singleElement()
        .asString()
        .contains("status of 4");
    return text();
  }

  public void setWidth(int pixels) {
    driver.executeCdpCommand(
        "Emulation.setDeviceMetricsOverride",
        Map.of(
            "width",
            pixels,
            "height",
            pixels < 500 ? 844 : 1500,
            "deviceScaleFactor",
            1,
            "mobile",
            false));
  }

  public void setDark(boolean dark) {
    driver.executeCdpCommand(
        "Emulation.setEmulatedMedia",
        Map.of(
            "features",
            List.of(Map.of("name", "prefers-color-scheme", "value", dark ? "dark" : "light"))));
  }

  /** Into {@code target}, for a person to look at. */
  public void photograph(String name) throws IOException {
    Files.write(Path.of("target", name + ".png"), driver.getScreenshotAs(OutputType.BYTES));
  }

  @Override
  public void close() {
    driver.quit();
  }
}
