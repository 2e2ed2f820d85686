using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Html;
using ParallelTestSdk.Core.Reports;
using ParallelTestSdk.Core.SavedRuns;
using PuppeteerSharp;
using Xunit.Abstractions;

namespace ParallelTestSdk.UnitTests.Reports;

[Trait("Category", "Server")]
public sealed class HtmlReportTests(Chromium chromium, ITestOutputHelper output) : IClassFixture<Chromium>, IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose()
    {
        folder.Dispose();
        Assert.Empty(chromium.Complaints);
    }

    [SkippableFact]
    public async Task The_page_shows_the_run()
    {
        await using var page = await Open(Story.Eventful().Totals());

        Assert.Equal("Failed: Shop", await page.GetTitleAsync());
        Assert.Equal(["8.0 s", "5.0 s", "0.6×", "2, 3", "92%", "9.0 s", "64 MB"], await All(page, "#figures dd"));
        Assert.Equal(
            [
                "run: startup 0-0.5",
                "worker 1: hook 0.5-1, startup 1-2, failed 2-6, startup 6-6.5",
                "worker 2: startup 1-2, flaky 2-3, failed 3-4, crash 4, startup 4-6, retry 6-7, startup 7-7.5",
            ],
            await page.EvaluateExpressionAsync<string[]>(
                """
                [...document.querySelectorAll('#timeline .idle')].map(track => {
                  const lane = track.getBoundingClientRect();
                  const at = x => Math.round(80 * (x - lane.left) / lane.width) / 10;
                  const place = (bar, box) =>
                    bar.className === 'crash' ? at(box.left + box.width / 2) : `${at(box.left)}-${at(box.right)}`;
                  return `${track.previousSibling.textContent}: ` + [...track.children]
                    .map(bar => `${bar.className} ${place(bar, bar.getBoundingClientRect())}`)
                    .join(', ');
                })
                """
            )
        );
        Assert.Equal("Shop.Cart|1|2|1|2.0 s|64 MB|2.0 s|4.0 s", (await Rows(page, "#classes"))[0]);
        Assert.Equal(["Shop.Cart|2.0 s|4.0 s|2.0 s"], await Rows(page, "#slower"));
        Assert.Equal(["failed", "failed", "flaky"], await All(page, "#failures .kind"));
    }

    [SkippableFact]
    public async Task The_keyboard_alone_reaches_bars_failures_and_tables()
    {
        await using var page = await Open(Story.Eventful().Totals());

        // The theme, three counts, the run's command, and the first failure with its message and command.
        await Press(page, [.. Enumerable.Repeat("Tab", 9), "Enter"]);
        await page.WaitForSelectorAsync("#failures details:nth-child(2) pre");
        Assert.Equal(
            ["Expected 2\nbut was 3", "   at Shop.Cart.T2() in /src/shop/Cart.cs:line 12", "adding a pear"],
            await All(page, "#failures details:nth-child(2) pre")
        );

        await page.FocusAsync("#zoom-in");
        await Press(page, "Tab", "ArrowDown", "ArrowDown", "ArrowRight", "ArrowRight", "ArrowRight");
        Assert.Equal(["The host of batch 2 died: exit code 3 (worker 2, at 4.0 s)"], await All(page, "#detail"));

        await page.FocusAsync("#timeline [tabindex='0']");
        await Press(page, "ArrowUp", "Home", "ArrowRight", "ArrowRight", "Enter");
        Assert.Equal(["Shop.Cart.T2|failed|1|3.0 s", "Shop.Cart.T1|passed|1|1.0 s"], await Rows(page, "#tests"));

        await Press(page, "Tab", "Tab", "Tab", "Tab", "Enter");
        Assert.Equal(["Shop.Cart.T1|passed|1|1.0 s", "Shop.Cart.T2|failed|1|3.0 s"], await Rows(page, "#tests"));

        await page.TypeAsync("#classes input", "LOG shop");
        Assert.Equal(["Shop.Login"], await All(page, "#classes td:first-child"));
    }

    [SkippableFact]
    public async Task A_red_run_leads_with_its_failures_and_a_green_one_with_the_timeline()
    {
        var run = Story.Eventful().Saved();
        await using var red = await Open(new([run], []));
        Assert.Equal(["Failures", "Timeline"], (await All(red, "h2"))[..2]);

        run.Results.RemoveAll(result => result.Outcome == Outcome.Failed);
        await using var green = await Open(new([run], []));
        Assert.Equal(["Timeline", "Failures"], (await All(green, "h2"))[..2]);
        Assert.Equal(["flaky"], await All(green, "#failures .kind"));
    }

    [SkippableFact]
    public async Task A_failure_shows_its_source_and_commands_that_can_be_copied()
    {
        folder.Write("Shop.csproj", "");
        folder.Write("Cart.cs", new string('\n', 10) + "    {\n        Check(\"<b>\");\n    }");
        var run = Story.Eventful(new Story().Identity with { Project = "/src/shop/Shop.csproj" }).Saved();
        run.Results.Reverse();
        await using var page = await Open(new([run], []));
        await page.WaitForSelectorAsync("#failures mark");

        Assert.Equal(["    Check(\"<b>\");"], await All(page, "#failures mark[data-line='12']"));
        Assert.StartsWith("Cart.cs, line 12. The file is newer", Assert.Single(await All(page, "figcaption")));
        const string OfOneTest = "dotnet test Shop.csproj --filter \"FullyQualifiedName=Shop.Cart.T2\"";
        Assert.Equal(
            [OfOneTest[..^1] + "|FullyQualifiedName=Shop.Search.T1\"", OfOneTest],
            await All(page, "#failures code")
        );

        await page.ClickAsync("#failures details .rerun button");
        await page.WaitForFunctionAsync("() => document.activeElement.textContent === 'Copied'");
        await page.FocusAsync("#tests input");
        await page.Keyboard.DownAsync("Control");
        await page.Keyboard.PressAsync("v");
        Assert.Equal(OfOneTest, await page.EvaluateExpressionAsync<string>("document.activeElement.value"));
    }

    [SkippableFact]
    public async Task A_count_filters_failures_and_tests_until_it_is_pressed_again()
    {
        await using var page = await Open(Story.Eventful().Totals());
        Assert.Equal(["2 failed", "1 flaky", "1 passed"], await All(page, "#counts button"));

        await Press(page, "Tab", "Tab", "Tab", "Enter");
        Assert.Equal(["1 flaky"], await All(page, "#counts [aria-pressed=true]"));
        Assert.Equal(["flaky", "flaky"], await All(page, "#failures .kind, #tests .kind"));

        await Press(page, "Tab", "Space");
        Assert.Equal(["passed"], await All(page, "#failures .kind, #tests .kind"));

        await Press(page, "Space");
        Assert.Empty(await All(page, "#counts [aria-pressed=true]"));
        Assert.Equal(3 + 4, (await All(page, "#failures .kind, #tests .kind")).Length);
    }

    [SkippableFact]
    public async Task Flaky_and_failed_differ_in_colour_and_in_sign()
    {
        await using var page = await Open(Story.Eventful().Totals());
        Task<string[]> Look(string selector) =>
            page.EvaluateFunctionAsync<string[]>(
                """
                selector => {
                  const found = document.querySelector(selector);
                  return [getComputedStyle(found).color, getComputedStyle(found, '::before').content];
                }
                """,
                selector
            );

        foreach (var part in new[] { "#counts", "#failures", "#legend", "#timeline", "#tests" })
        {
            Assert.Empty((await Look($"{part} .failed")).Intersect(await Look($"{part} .flaky")));
        }
    }

    [SkippableFact]
    public async Task It_follows_the_system_s_theme_until_told_otherwise()
    {
        await using var page = await Open(Story.Eventful().Totals());
        Task<string> Background() =>
            page.EvaluateExpressionAsync<string>("getComputedStyle(document.body).backgroundColor");

        await page.EmulateMediaFeaturesAsync([
            new() { MediaFeature = MediaFeature.PrefersColorScheme, Value = "dark" },
        ]);
        Assert.Equal("rgb(20, 23, 28)", await Background());
        await Press(page, "Tab", "Enter");
        Assert.Equal("rgb(255, 255, 255)", await Background());
    }

    [SkippableFact]
    public async Task Names_and_messages_stay_text()
    {
        var run = Story.OfOddText().Saved();
        await using var page = await Open(
            new([run with { Identity = run.Identity with { Assembly = "<b>{{data}}" } }], [Story.Odd])
        );
        await page.WaitForSelectorAsync("#failures pre");

        const string Shown = "a␀␛[2J� 😀 </script><img src=x> ##vso[x] **b** 100%\n::error::c";
        Assert.Equal([Shown, Shown, Shown], await All(page, "#problems li, #failures pre"));
        Assert.Equal(["Failed <b>{{data}}", $"Shop.Odd.Row({Shown})"], await All(page, "h1, #tests summary"));
        Assert.Empty(await All(page, "img, b"));
    }

    [SkippableFact]
    public async Task Each_node_has_its_lanes_on_one_clock()
    {
        var first = Story.Eventful().Saved();
        var second = Story
            .Eventful(
                first.Identity with
                {
                    Id = "second",
                    NodeId = "2",
                    Started = first.Identity.Started.AddSeconds(8),
                }
            )
            .Saved();
        await using var page = await Open(new([first, second], []));

        Assert.Equal(
            [
                "Shop on node 1, run 0%",
                "Shop on node 1, worker 1 3.125%",
                "Shop on node 1, worker 2 6.25%",
                "Shop on node 2, run 50%",
                "Shop on node 2, worker 1 53.125%",
                "Shop on node 2, worker 2 56.25%",
            ],
            await page.EvaluateExpressionAsync<string[]>(
                "[...document.querySelectorAll('#timeline .idle')]"
                    + ".map(track => `${track.ariaLabel} ${track.firstChild.style.left}`)"
            )
        );
    }

    /// <summary>
    /// The time to open is printed, not asserted: run it with <c>--logger "console;verbosity=detailed"</c>.
    /// </summary>
    [SkippableFact]
    public async Task A_hundred_thousand_tests_make_a_small_file_and_a_small_page()
    {
        var random = new Random(1);
        var run = new SavedRun(new Story().Identity, "") { Finished = true, Seconds = 250 };
        string Noise(int length) => new(random.GetItems("0123456789abcdef".AsSpan(), length));
        run.Batches.AddRange(
            Enumerable.Range(1, 8).Select(worker => new SavedBatch(worker, worker, 1, 0, []) { To = 250 })
        );
        for (var number = 0; number < 100_000; number++)
        {
            var name = $"Shop.Tests.Area{number / 1000}.Class{number / 10}";
            var worker = (number / 10 % 8) + 1;
            var fails = number % 100 == 0;
            var test = Suites.Test(name, $"It_does_what_case_{number}_says", $"(id: {Noise(32)})");
            var outcome = fails ? Outcome.Failed : Outcome.Passed;
            var result = new SavedResult(test, outcome, random.NextDouble() / 25, At: 0, worker, Batch: worker)
            {
                Message = fails ? Noise(10_000) : null,
            };
            run.Results.Add(result);
            if (number % 10 == 0)
            {
                var from = number / 80 * 0.2;
                var to = ((number / 80) + 1) * 0.2;
                var span = new SavedClass(name, Batch: worker, worker, from, to, CpuSeconds: 0.1, PeakBytes: 1 << 26);
                run.Batches[worker - 1].Classes.Add(span);
            }
        }

        await using var page = await Open(new([run], []));
        await page.WaitForFunctionAsync("() => performance.getEntriesByName('shown').length");
        var shownAt = await page.EvaluateExpressionAsync<double>("performance.getEntriesByName('shown')[0].startTime");
        output.WriteLine($"{new FileInfo(folder["r.html"]).Length:N0} bytes, shown after {shownAt:0} ms");

        Assert.InRange(new FileInfo(folder["r.html"]).Length, 0, 15_000_000);
        Assert.InRange(await page.EvaluateExpressionAsync<int>("document.querySelectorAll('*').length"), 0, 10_000);
        await page.FocusAsync("#tests input");
        await page.Keyboard.SendCharacterAsync("case_99999_");
        Assert.StartsWith(
            "Shop.Tests.Area99.Class9999.It_does_what_case_99999_says(",
            Assert.Single(await Rows(page, "#tests"))
        );
    }

    private static Task<string[]> All(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string[]>(
            "selector => [...document.querySelectorAll(selector)].map(found => found.textContent)",
            selector
        );

    private static Task<string[]> Rows(IPage page, string section) =>
        page.EvaluateFunctionAsync<string[]>(
            "section => [...document.querySelectorAll(section + ' tbody tr')]"
                + ".map(row => [...row.cells].map(cell => cell.textContent).join('|'))",
            section
        );

    private static async Task Press(IPage page, params string[] keys)
    {
        foreach (var key in keys)
        {
            await page.Keyboard.PressAsync(key);
        }
    }

    private Task<IPage> Open(RunTotals totals)
    {
        HtmlReport.Write(folder["r.html"], totals, folder.Root);
        return chromium.Open(folder["r.html"]);
    }
}
