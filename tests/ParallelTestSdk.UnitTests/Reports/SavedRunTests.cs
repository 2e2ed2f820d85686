using System.Text;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Reports;

public class SavedRunTests
{
    private static readonly string Version1 = Path.Combine(
        AppContext.BaseDirectory,
        "Reports",
        "Formats",
        "version-1.jsonl"
    );

    [Fact]
    public void A_class_that_was_given_back_belongs_to_the_batch_that_ran_it()
    {
        var run = new Story()
            .Plan(2, ("A", 1, 1), ("B", 1, 1))
            .Begin(1, 1, "A", "B")
            .GiveBack(2, 1, "B")
            .Begin(2, 2, "B")
            .Pass(3, 2, "B.T1")
            .Pass(4, 1, "A.T1")
            .Finish(5)
            .Saved();

        Assert.Equal(["A.T1", "B.T1"], run.Batches.Select(batch => Assert.Single(batch.Tests).Key));
        Assert.Equal([2, 1], run.Results.Select(result => result.Batch));
    }

    [Fact]
    public void Version_1_is_what_is_written() =>
        Assert.Equal(File.ReadAllText(Version1), Encoding.UTF8.GetString(Story.Eventful().Save()));

    [Fact]
    public void Version_1_is_read()
    {
        var run = RunReader.Read(Version1);

        Assert.Equal(new Story().Identity, run.Identity);
        Assert.Equal(
            (new SavedPlan(2, "grouped by runtime", true, false), true, false, 8.0, 2.0),
            (run.Plan, run.Finished, run.Passed, run.Seconds, run.LoggedSeconds["Shop.Cart"])
        );
        Assert.Equal(
            ["Shop.Cart.T1", "Shop.Cart.T2", "Shop.Login.T1", "Shop.Search.T1"],
            run.Expected.Select(test => test.Key)
        );
        Assert.Equal(
            [(1, 1, 2, 1, 6.5, null), (2, 1, 2, 1, 4, "exit code 3"), (2, 2, 1, 4, 7.5, null)],
            run.Batches.Select(batch =>
                (batch.Worker, batch.Attempt, batch.Tests.Count, batch.From, batch.To ?? 0, batch.Death)
            )
        );
        Assert.Equal(
            [
                new("Shop.Cart", 1, 1, 2, 6, 2, 64 << 20),
                new("Shop.Login", 2, 2, 2, 3, 0.5, 64 << 20),
                new("Shop.Search", 2, 2, 3, 4, 0, 64 << 20),
                new SavedClass("Shop.Login", 3, 2, 6, 7, 0.5, 64 << 20),
            ],
            run.Classes
        );
        Assert.Equal(new("ParallelWorkerSetup", 1, 0.5, 1, true), Assert.Single(run.Hooks));
        var failure = run.Results[2];
        var flaky = run.Results[3];
        Assert.Equal(
            (
                run.Expected[1],
                "Expected 2\nbut was 3",
                "   at Shop.Cart.T2() in /src/shop/Cart.cs:line 12",
                "adding a pear"
            ),
            (failure.Test, failure.Message, failure.StackTrace, failure.Output)
        );
        Assert.Equal(
            (true, 3, 2, "timed out"),
            (flaky.IsFlaky, flaky.Batch, flaky.Earlier[0].Batch, flaky.Earlier[0].Message)
        );
    }

    [Fact]
    public void Any_text_stays_text_on_its_own_line()
    {
        var story = Story.OfOddText();
        var lines = Encoding.UTF8.GetString(story.Save()).Split('\n')[..^1];

        Assert.Equal(
            ["run", "test", "end"],
            lines.Select(line => JsonSerializer.Deserialize<JsonElement>(line).GetProperty("event").GetString())
        );
        var result = Assert.Single(story.Saved().Results);
        var expected = Story.Odd.Replace("\ud800", "\ufffd", StringComparison.Ordinal);
        Assert.Equal(
            ($"Row({expected})", "key", expected, expected),
            (result.Test.Name, result.Test.Key, result.Message, result.Output)
        );
    }

    [Fact]
    public void A_run_cut_off_at_any_byte_is_read_and_has_not_passed()
    {
        var bytes = Green().Save();

        Assert.True(Read(bytes).Passed);
        Assert.All(Enumerable.Range(0, bytes.Length - 1).Skip(Array.IndexOf(bytes, (byte)'\n')), length =>
            Assert.False(Read(bytes[..length]).Passed)
        );
    }

    [Fact]
    public void What_fails_a_run_outside_its_tests_fails_the_saved_run()
    {
        var complained = Green();
        var faulted = Green();
        var end = complained.Events.OfType<BatchFinished>().Single();
        complained.Events[complained.Events.IndexOf(end)] = end with
        {
            End = end.End with { Errors = ["the teardown threw"] },
        };
        faulted.Events.Insert(0, new RunFailed("the set-up failed"));

        Assert.Equal(
            [(false, "the teardown threw"), (false, "the set-up failed")],
            new[] { complained, faulted }.Select(story => (story.Saved().Passed, story.Saved().Faults.Single()))
        );
        Assert.False(new Story().Finish(1, cancelled: true).Saved().Passed);
    }

    [Fact]
    public void Events_and_fields_of_a_later_release_are_skipped()
    {
        var run = ReadVersion1With(
            "{\"event\":\"plan\",",
            "{\"event\":\"new\",\"at\":0,\"tests\":7}\r\n\r\n{\"event\":\"plan\",\"new\":[{}],"
        );

        Assert.Equal(4, run.Results.Count);
    }

    [Theory]
    [InlineData(
        "\"version\":1",
        "\"version\":2",
        "run.jsonl has version 2 of the format, and this release reads up to 1. Update ParallelTestSdk.Tool."
    )]
    [InlineData("parallel-tests-events", "other", "run.jsonl is not a saved run of ParallelTestSdk.")]
    [InlineData("{\"event\":\"plan\"", "<<<<<<<", "run.jsonl(2) is damaged: it is not an event of a saved run.")]
    [InlineData(
        "\"outcome\":\"passed\"",
        "\"outcome\":\"fine\"",
        "run.jsonl(9) is damaged: a test has no known outcome."
    )]
    [InlineData(
        "\"event\":\"test\",\"at\":6",
        "\"event\":\"gone\",\"at\":6",
        "run.jsonl(23) is damaged: the run had 4 results, and the file has 3."
    )]
    public void Damage_is_an_error_with_its_line(string text, string replacement, string message) =>
        Assert.Equal(message, Assert.Throws<UserErrorException>(() => ReadVersion1With(text, replacement)).Message);

    [Fact]
    public void A_pass_is_decoded_only_when_all_output_is_kept_and_then_within_bounds()
    {
        var decoded = 0;
        ResultDetails Decode(ReadOnlyMemory<byte> payload)
        {
            var output = $"first{new string('x', 1_000_000)}last{decoded}";
            decoded++;
            return new ResultDetails("", output);
        }

        var result = new TestResult(Suites.Test("A", "M"), Outcome.Passed) { Decode = Decode };
        var story = new Story().At(1, new TestFinished(result, Worker: 1)).Finish(1);

        Assert.Equal((null, 0), (story.Saved().Results[0].Output, decoded));
        Assert.Matches(
            @"^firstx{32763}\n\[934,474 characters left out\]\nx{32763}last0$",
            story.Saved(allOutput: true).Results[0].Output
        );
    }

    [Fact]
    public void The_last_run_is_that_of_every_project_of_the_last_command()
    {
        using var folder = new TempFolder();
        foreach (var (project, runId, minutes) in new[] { ("Old", "1", 0), ("A", "2", 5), ("B", "2", 6) })
        {
            var identity = new Story().Identity with
            {
                Id = project,
                Assembly = project,
                RunId = runId,
                Started = DateTimeOffset.UnixEpoch.AddMinutes(minutes),
            };
            var stateFolder = folder[$"{project}/obj/ParallelTestSdk"];
            var config = Suites.Config($"StateFolder={stateFolder}", "TargetFramework=net10.0");
            TextFile.Write(config.LastRunPath, Story.Eventful(identity).Save());
        }

        Assert.Equal(["A", "B"], RunFiles.ReadLast(folder.Root).Select(run => run.Identity.Assembly));
        Assert.Equal(
            ["Old", "A"],
            RunFiles.Read([folder["A"], folder["Old"], folder["A"]]).Select(run => run.Identity.Assembly)
        );
    }

    private static Story Green() =>
        new Story().Plan(1, ("A", 1, 1)).Begin(1, 1, "A").Pass(2, 1, "A.T1").End(2, 1).Finish(2);

    private static SavedRun ReadVersion1With(string text, string replacement)
    {
        var edited = File.ReadAllText(Version1).Replace(text, replacement, StringComparison.Ordinal);
        return Read(Encoding.UTF8.GetBytes(edited));
    }

    private static SavedRun Read(byte[] bytes) => RunReader.Read(new MemoryStream(bytes), "run.jsonl");
}
