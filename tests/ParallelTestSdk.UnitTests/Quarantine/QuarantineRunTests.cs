using Microsoft.Extensions.Time.Testing;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;
using ParallelTestSdk.Runner.Quarantine;

namespace ParallelTestSdk.UnitTests.Quarantine;

/// <summary>The tally's rules, as a run applies them to a file.</summary>
public sealed class QuarantineRunTests : IDisposable
{
    private const string Today = "2026-03-30T14:30:00Z";

    private readonly TempFolder folder = new();
    private readonly FakeTimeProvider time = new(Entries.Monday);
    private readonly List<string> warnings = [];

    private string List => folder["list.json"];

    private string[] Listed => Entries.Text(QuarantineFile.Read(List));

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Only_a_test_that_failed_and_then_passed_is_recorded()
    {
        var run = Open("Record=true");
        run.Observe("Flaky", passed: true, "timed\r\n  out");
        run.Observe("Broken", passed: false, "always");
        run.Observe("Sound", passed: true, null);
        run.Observe("SharedByRows", passed: true, "once");
        run.Observe("SharedByRows", passed: false, "always");

        Assert.Equal([$"quarantined 1 flaky test in {List}:", "  Flaky"], run.Close());
        Assert.Equal([$"Shop/Flaky|{Today}|{Today}|0|timed out|commit=abc"], Listed);
    }

    [Fact]
    public void A_run_that_does_not_record_leaves_the_file_alone()
    {
        var text = File.ReadAllText(folder.Write("list.json", """{ "tests": ["Fails", "Passes"] }"""));
        var run = Open("Release=1");
        run.Observe("Flaky", passed: true, "once");
        run.Observe("Fails", passed: false, "always");
        run.Observe("Passes", passed: true, null);

        Assert.Empty(run.Close());
        Assert.Equal(text, File.ReadAllText(List));
    }

    [Theory]
    [InlineData("Own", true)]
    [InlineData("Anywhere", true)]
    [InlineData("Row(a\nb)", true)]
    [InlineData("own", false)]
    [InlineData("Own(1)", false)]
    [InlineData("Elsewhere", false)]
    public void A_failure_is_excused_by_its_exact_name_and_assembly(string test, bool excused)
    {
        QuarantineFile.Write(
            List,
            [
                Entries.Of("Own", "shop"),
                Entries.Of("Anywhere", ""),
                Entries.Of("Elsewhere", "Other"),
                Entries.Of(@"Row(a\u000ab)"),
            ]
        );
        var attempt = new TestAttempt(test, "", [], 1, AttemptOutcome.Failed, "");

        Open().Handler.Handle(attempt);

        Assert.Equal(excused ? AttemptOutcome.Skipped : AttemptOutcome.Failed, attempt.Outcome);
    }

    [Fact]
    public void Passes_in_a_row_release_a_test_and_any_failure_starts_them_anew()
    {
        string[] tests = ["Due", "Failed", "Flaked", "NotRun"];
        QuarantineFile.Write(
            List,
            [.. tests.Select(test => Entries.Of(test, passes: 9)), Entries.Of("Early", passes: 8)]
        );
        var run = Open("Record=true");
        run.Observe("Due", passed: true, null);
        run.Observe("Early", passed: true, null);
        run.Observe("Early", passed: true, null);
        run.Observe("Failed", passed: false, "a");
        run.Observe("Flaked", passed: true, "b");

        Assert.Equal(["released 1 test from quarantine after 10 passes in a row:", "  Due"], run.Close());
        Assert.Equal(
            [
                "Shop/Early|||9|",
                $"Shop/Failed||{Today}|0|a|commit=abc",
                $"Shop/Flaked||{Today}|0|b|commit=abc",
                "Shop/NotRun|||9|",
            ],
            Listed
        );
    }

    [Fact]
    public void Release_can_be_turned_off_and_an_entry_removed_meanwhile_stays_out()
    {
        QuarantineFile.Write(List, [Entries.Of("Kept", passes: 500), Entries.Of("Removed")]);
        var run = Open("Record=true", "Release=OFF");
        QuarantineFile.Write(List, [Entries.Of("Kept", passes: 600)]);
        run.Observe("Kept", passed: true, null);
        run.Observe("Removed", passed: true, "once");

        Assert.Empty(run.Close());
        Assert.Equal(["Shop/Kept|||601|"], Listed);
    }

    [Theory]
    [InlineData(10, "", 10)]
    [InlineData(11, "", 0)]
    [InlineData(11, "11", 11)]
    public void The_failsafe_refuses_all_of_too_many(int flaky, string limit, int recorded)
    {
        var run = Open("Record=true", $"Limit={limit}");
        for (var number = 0; number < flaky; number++)
        {
            run.Observe($"Test{number}", passed: true, "once");
        }

        Assert.Equal(
            recorded == 0,
            run.Close()
                .Contains(
                    "11 new tests passed only on retry, "
                        + "more than ParallelQuarantineLimit (10), so none was quarantined."
                )
        );
        Assert.Equal(recorded, Listed.Length);
    }

    [Fact]
    public void A_file_damaged_during_the_run_is_not_overwritten()
    {
        var run = Open("Record=true");
        run.Observe("Flaky", passed: true, "once");
        folder.Write("list.json", "{\n<<<<<<< HEAD\n");

        Assert.Equal(
            [$"the quarantine list was not updated. PTS002: {List}(2): this line is a merge conflict marker."],
            run.Close()
        );
        Assert.Equal("{\n<<<<<<< HEAD\n", File.ReadAllText(List));
    }

    [Fact]
    public void A_store_that_hangs_is_given_up()
    {
        var opening = Task.Run(() =>
            QuarantineRun.Open(
                Entries.Options("x", $"Store={typeof(HangingStore).FullName}"),
                GetType().Assembly.Location,
                warnings.Add,
                time
            )
        );

        TestWait.Until(
            () =>
            {
                time.Advance(QuarantineList.LoadLimit);
                return opening.IsCompletedSuccessfully;
            },
            TimeSpan.FromMinutes(1)
        );

        Assert.EndsWith(
            "could not be read. It gave no answer in 20 s. No failure is excused.",
            Assert.Single(warnings)
        );
    }

    [Theory]
    [InlineData("list.txt", "", "It accepts a .json or .csv path")]
    [InlineData("https://u:hunter2@127.0.0.1/list.json", "", "It accepts a .json or .csv path")]
    [InlineData("redis://:hunter2@127.0.0.1:1/zero", "", "It accepts redis[s]://")]
    [InlineData("dynamodb://key:hunter2@table?endpoint=nowhere", "", "It accepts dynamodb://")]
    [InlineData("list.json", "Release=0", "ParallelQuarantineRelease is '0'")]
    [InlineData("list.json", "Limit=-1", "ParallelQuarantineLimit is '-1'")]
    [InlineData("x", "Store=No.Such", "'No.Such' is not in")]
    [InlineData("x", "Store=ParallelTestSdk.UnitTests.TempFolder", "is not a concrete class that implements")]
    public void A_bad_option_is_a_coded_error_without_the_password(string location, string setting, string message)
    {
        var error = Assert.Throws<UserErrorException>(() =>
            QuarantineRun.Open(
                Entries.Options(location, setting.Length > 0 ? [setting] : []),
                GetType().Assembly.Location,
                warnings.Add
            )
        );

        Assert.Contains(message, error.Message);
        Assert.DoesNotContain("hunter2", error.Message);
    }

    private QuarantineRun Open(params string[] settings) =>
        QuarantineRun.Open(Entries.Options(List, settings), "Shop.dll", warnings.Add, time);

    public sealed class HangingStore : IQuarantineStore
    {
        public IReadOnlyList<QuarantineEntry> Load() => new TaskCompletionSource<QuarantineEntry[]>().Task.Result;

        public void Update(IReadOnlyList<QuarantineChange> changes) => Load();
    }
}
