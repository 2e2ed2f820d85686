using System.Text;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Inputs;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.UnitTests.Diagnosis;

public sealed class ReplayTests : IDisposable
{
    /// <summary>Version 1, which every later release must read, with a field that none knows.</summary>
    private const string Batches = """
        {
          "version": 1, "workers": 4, "author": "ana",
          "steps": [
            [
              { "worker": 1, "tests": ["A"] },
              { "worker": 1, "tests": ["B", "C.T2"], "serial": true },
              { "worker": 3, "delay": 0.5, "tests": ["D"] }
            ],
            [ { "worker": 1, "tests": ["A"] } ]
          ],
          "wants": [ { "class": "B", "before": "C" }, { "class": "D", "beside": "A" } ]
        }
        """;

    private static readonly string[] AsWritten = ["0.25 w1 A", "0.75 w3 DDD", "1.25 w1 BC serial", "3.75 w1 A"];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Each_host_gets_its_tests_on_its_worker_at_its_time()
    {
        var rig = new ReplayRig();
        rig.Play(Read(Batches));

        Assert.Equal(AsWritten, rig.Started);
        Assert.Empty(rig.Unmet);
    }

    [Fact]
    public void The_first_step_waits_for_the_slowest_set_up()
    {
        var rig = new ReplayRig { SetUp = 10 };
        rig.Play(Read(Batches));

        Assert.Equal(["30 w1 A", "30.5 w3 DDD"], rig.Started[..2]);
    }

    [Fact]
    public void A_worker_that_cannot_be_had_loses_no_test()
    {
        var rig = new ReplayRig { Held = 3 };
        rig.Play(Read(Batches));

        Assert.Equal(["A", "A", "BC", "DDD"], rig.Started.Select(line => line.Split(' ')[2]).Order());
    }

    [Fact]
    public void An_order_or_overlap_that_did_not_come_about_is_said()
    {
        var rig = new ReplayRig();
        rig.Play(Read(Batches) with { Wants = [new("C", Relation.Before, "B"), new("B", Relation.Beside, "A")] });

        Assert.Equal(
            [
                "C did not run before B in its host, as the replay wanted: the framework chose another order",
                "B did not run beside A, as the replay wanted: their times did not overlap",
            ],
            rig.Unmet
        );
    }

    [Fact]
    public void A_saved_run_replays_as_it_ran_and_wants_the_same_classes_around_its_failures()
    {
        var script = Read(new ReplayRig { Failing = "C" }.Play(Read(Batches)));
        var rig = new ReplayRig();
        rig.Play(script);

        Assert.Equal(AsWritten, rig.Started);
        Assert.Equal([new("B", Relation.Before, "C"), new("D", Relation.Beside, "C")], script.Wants);
    }

    [Fact]
    public void A_timeline_has_first_attempts_and_a_replay_leaves_out_the_host_after_a_crash()
    {
        var flaky = Suites.Test("A", "Flaky");
        var excused = Suites.Test("A", "Excused");
        var orphan = Suites.Test("B", "Orphan");
        var run = new SavedRun(new() { WorkerOffset = 10 }, "run");
        run.Batches.AddRange([
            new(1, 12, 1, 0, [flaky, excused, orphan]) { To = 2 },
            new(2, 11, 1, 2, [orphan]) { To = 3, Complete = true },
            new(3, 11, 2, 3, [flaky]) { To = 4, Complete = true },
        ]);
        run.Results.AddRange([
            new(excused, Outcome.Skipped, 1, 1, 12, 1) { ChangedFrom = Outcome.Failed, Quarantined = true },
            new(orphan, Outcome.Passed, 1, 3, 11, 2),
            new(flaky, Outcome.Passed, 1, 4, 11, 3) { Earlier = [new(flaky, Outcome.Failed, 1, 2, 12, 1)] },
        ]);

        var timeline = SavedTimeline.Of(run);

        Assert.Equal(["A.Excused", "A.Flaky"], timeline.Failures.Select(failure => failure.Test.Name).Order());
        var host = Assert.Single(ReplayBuilder.Of(timeline).Hosts);
        Assert.Equal("2: A.Flaky A.Excused B.Orphan", $"{host.Worker}: {string.Join(' ', host.Tests)}");
    }

    [Fact]
    public void A_name_that_the_suite_lacks_stops_the_replay() =>
        Assert.Equal(
            "PTS004: ParallelReplay names what Shop does not have, or what the filter leaves out: Gone.",
            Assert
                .Throws<UserErrorException>(() =>
                    new ReplayRig().Play(Read("""{ "steps": [[{ "tests": ["A", "Gone"] }]] }"""))
                )
                .MessageWithCode
        );

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void A_batch_file_reads_back_as_it_was_written_however_it_is_saved(string encoding)
    {
        var written = BatchFile.Format(Read(Batches) with { Wants = [new("\"日本\"\n<b>", Relation.Before, "C\\")] });
        File.WriteAllText(
            folder["saved"],
            TextFile.Utf8.GetString(written).ReplaceLineEndings("\r\n"),
            Encoding.GetEncoding(encoding)
        );

        Assert.Equal(
            written,
            BatchFile.Format(Suites.Options($"ParallelReplay={folder["saved"]}").Experiment!.Replay!)
        );
    }

    [Theory]
    [InlineData("", "there is no such file, or it is empty")]
    [InlineData("{\n\"steps\": [[", "line 2: this is not valid JSON")]
    [InlineData("[]", "steps must be a list of steps that is not empty")]
    [InlineData("""{ "version": 2 }""", "of a later version")]
    [InlineData("""{ "steps": [[{ "tests": [] }]] }""", "steps[0][0].tests must be a list of names that is not empty")]
    [InlineData("""{ "steps": [[{ "tests": [7] }]] }""", "steps[0][0].tests[0] must be a name")]
    [InlineData(
        """{ "steps": [[{ "worker": 257, "tests": ["A"] }]] }""",
        "steps[0][0].worker must be a whole number from 1 to 256"
    )]
    [InlineData("""{ "steps": [[{ "delay": -1, "tests": ["A"] }]] }""", "steps[0][0].delay must be a duration")]
    [InlineData("""{ "workers": 1, "steps": [[{ "worker": 2, "tests": ["A"] }]] }""", "workers must be at least 2")]
    [InlineData(
        """{ "steps": [[{ "tests": ["A"] }]], "wants": [{ "class": "A" }] }""",
        "wants[0].before or .beside must be a name"
    )]
    public void A_bad_batch_file_is_an_error_that_names_the_place(string text, string message) =>
        Assert.Contains(message, Assert.Throws<UserErrorException>(() => Read(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void A_replay_keeps_the_users_isolation_and_drops_what_would_change_outcomes_or_state()
    {
        var config = Suites.Config(
            $"ParallelReplay={folder.Write("batches.json", Batches)}",
            "StateFolder=obj",
            "SessionFolder=session",
            "TargetPath=Shop.dll",
            "ParallelRuntimeLog=times.log",
            "ParallelRetries=2",
            "ParallelQuarantine=q.json",
            "ParallelFailFast=1",
            "ParallelExclude=x.txt",
            "ParallelShard=1/2",
            "ParallelQueue=redis://localhost",
            "ParallelWorkerSetup=make db"
        );
        config.Items.AddRange([new("ParallelEnv", "DB"), new("ParallelRetryHandler", "My.Handler")]);

        Experiment.Isolate(config);

        var options = RunInputs.ReadOptions(config, cpus: 2, variables: _ => null);
        Assert.Equal(
            (false, null, "", ""),
            (
                options.Faults.IsSet,
                options.Exclude,
                config.Properties["ParallelShard"],
                config.Properties["ParallelQueue"]
            )
        );
        Assert.Equal(
            ("make db", "DB", new WorkerCount(4, IsAuto: false)),
            (options.Isolation.WorkerSetup, options.Isolation.Variables.Single().Name, options.Workers)
        );
        Assert.All([config.RuntimeLogPath, config.ProfilePath, config.LastRunPath], path =>
            Assert.StartsWith("session", path, StringComparison.Ordinal)
        );
        Assert.True(
            Suites.Options($"ParallelReplay={folder["batches.json"]}")
                is { NeedsCoordinator: true, OptionThatForbidsPlainRun: "ParallelReplay" }
        );
    }

    private ReplayScript Read(string text) =>
        Suites.Options($"ParallelReplay={folder.Write("replay", text)}").Experiment!.Replay!;
}
