using PuppeteerSharp;

namespace ParallelTestSdk.UnitTests.Reports;

/// <summary>One headless browser for a class's tests, started by the first that needs it.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private const int TimeoutMilliseconds = 180_000;

    private IBrowser? browser;

    /// <summary>Script errors, violations of the page's policy, and requests for anything but the file.</summary>
    public List<string> Complaints { get; } = [];

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync() => await (browser?.DisposeAsync() ?? ValueTask.CompletedTask);

    /// <summary>Returns when the report's script has drawn it.</summary>
    public async Task<IPage> Open(string path)
    {
        browser ??= await Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = OutsideProgram.Require("chromium"),
                Timeout = TimeoutMilliseconds,
                DefaultViewport = new() { Width = 1280, Height = 900 },

                // Chromium does not start as root with its sandbox.
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                ],
            }
        );
        var page = await browser.NewPageAsync();
        var address = new Uri(path).AbsoluteUri;
        Complaints.Clear();
        page.DefaultTimeout = TimeoutMilliseconds;
        page.DefaultNavigationTimeout = TimeoutMilliseconds;
        page.PageError += (_, error) => Complaints.Add(error.Message);
        page.Console += (_, logged) => Complaints.Add(logged.Message.Text);
        page.Request += (_, sent) =>
        {
            var url = sent.Request.Url;
            if (url != address && !url.StartsWith("data:", StringComparison.Ordinal))
            {
                Complaints.Add(url);
            }
        };
        await page.GoToAsync(address);
        await page.WaitForFunctionAsync("() => !document.querySelector('#status')?.textContent.startsWith('The rest')");
        Assert.Equal(
            "",
            await page.EvaluateExpressionAsync<string>("document.querySelector('#status')?.textContent ?? ''")
        );
        return page;
    }
}
