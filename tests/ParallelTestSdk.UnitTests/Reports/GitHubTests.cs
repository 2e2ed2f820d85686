using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Reports;

namespace ParallelTestSdk.UnitTests.Reports;

public class GitHubTests
{
    [Fact]
    public void Failures_are_errors_at_their_lines_and_flaky_tests_are_warnings() =>
        Assert.Equal(
            """
            ::error title=Shop.Search.T1::The test host died while this test ran: exit code 3
            ::error file=Cart.cs,line=12,title=Shop.Cart.T2::Expected 2%0Abut was 3%0A   at Shop.Cart.T2() in /src/shop/Cart.cs:line 12
            ::warning title=Flaky%3A Shop.Login.T1::timed out
            """,
            Story.Text(GitHubAnnotations.For(Story.Eventful().Totals(), "/src/shop"))
        );

    [Theory]
    [InlineData(
        @"D:\a\shop",
        "   at X.Y() in D:\\a\\shop\\my tests\\A,B.cs:line 7\r\n",
        "file=my tests/A%2CB.cs,line=7,"
    )]
    [InlineData("/w", "   at Lib.Z() in /other/Z.cs:line 1\n   bei X.Y() in /w/A.cs:Zeile 7.", "file=A.cs,line=7,")]
    [InlineData("/w", "   at X.Y() in /_/tests/A.cs:line 7", "file=tests/A.cs,line=7,")]
    [InlineData("/w", "   at X.Y() in /work/A.cs:line 7", "")]
    public void The_place_is_the_first_frame_in_the_checkout(string workspace, string stackTrace, string place)
    {
        var story = new Story().Plan(1, ("A", 1, 1));
        story.At(1, new TestFinished(story.Result("A.T1", Outcome.Failed, 1, "no", stackTrace), 1)).Finish(1);

        Assert.StartsWith(
            $"::error {place}title=A.T1::no%0A",
            Assert.Single(GitHubAnnotations.For(story.Totals(), workspace))
        );
    }

    [Fact]
    public void An_annotation_is_one_command_whatever_its_text() =>
        Assert.Equal(
            @"::error title=Shop.Odd.Row(a\u0000\u001b[2J� 😀 </script><img src=x> ## vso[x] **b** "
                + @"100%25\u000a%3A%3Aerror%3A%3Ac)::"
                + @"a\u0000\u001b[2J� 😀 </script><img src=x> ## vso[x] **b** 100%25%0A\::error::c",
            Assert.Single(GitHubAnnotations.For(Story.OfOddText().Totals(), ""))
        );

    [Fact]
    public void The_summary_is_the_verdict_and_what_went_wrong() =>
        Assert.Equal(
            """

            <h3>❌ Failed: <code>Shop</code> (net10.0)</h3>
            <p>2 failed, 1 flaky, 1 passed. 8.0 s wall time, 5.0 s test time.</p>
            <div><pre>one class bounds the run</pre></div>
            <details><summary><code>Shop.Cart.T2</code> failed on worker 1</summary><div><pre>Expected 2&#10;but was 3&#10;   at Shop.Cart.T2() in /src/shop/Cart.cs:line 12</pre></div></details>
            <details><summary><code>Shop.Search.T1</code> failed on worker 2</summary><div><pre>The test host died while this test ran: exit code 3</pre></div></details>
            <details><summary><code>Shop.Login.T1</code> flaky on worker 2</summary><div><pre>timed out</pre></div></details>


            """,
            GitHubSummary.Format(Story.Eventful().Totals(), 100_000)
        );

    [Fact]
    public void In_the_summary_a_test_is_one_line_of_escaped_HTML() =>
        Assert.Equal(
            @"<details><summary><code>Shop.Odd.Row(a\u0000\u001b[2J� &#128512; &lt;/script&gt;&lt;img src=x&gt; "
                + @"## vso[x] **b** 100%\u000a::error::c)</code> failed on worker 1</summary>"
                + @"<div><pre>a\u0000\u001b[2J� &#128512; &lt;/script&gt;&lt;img src=x&gt; "
                + @"## vso[x] **b** 100%&#10;\::error::c</pre></div></details>",
            GitHubSummary.Format(Story.OfOddText().Totals(), 100_000).Split('\n')[3]
        );

    [Fact]
    public void Many_red_projects_keep_to_the_limits_and_each_gets_its_verdict_in()
    {
        using var folder = new TempFolder();
        var story = new Story().Plan(1, ("A", 60, 1));
        var message = string.Concat(Enumerable.Repeat("<<<<<<<<<\n", 500));
        foreach (var test in story.Inventory.Tests)
        {
            story.At(1, new TestFinished(new TestResult(test, Outcome.Failed, Seconds: 1, message), Worker: 1));
        }

        var totals = story.Finish(1).Totals();
        var lines = new List<string>();

        for (var project = 0; project < 12; project++)
        {
            GitHubReport.Publish(totals, name => name == "GITHUB_STEP_SUMMARY" ? folder["summary"] : null, lines.Add);
        }

        Assert.Equal(12 * 10, lines.Count);
        Assert.InRange(new FileInfo(folder["summary"]).Length, 500_000, 1 << 20);
        Assert.Equal(
            12,
            File.ReadLines(folder["summary"]).Count(line => line.StartsWith("<h3>", StringComparison.Ordinal))
        );
    }
}
