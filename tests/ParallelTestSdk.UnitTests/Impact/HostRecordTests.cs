using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Impact;

/// <summary>Which hosts earn a receipt.</summary>
public class HostRecordTests
{
    private static readonly CodeMap Code = CompiledLibrary.Map(
        """
        public class A { public void T1() { } }
        public class B { public void T1() => Tool.Start(); }
        static class Tool { public static void Start() => System.Diagnostics.Process.Start("tool"); }
        """
    );

    private static readonly Inventory Suite = Suites.Of(("A", 1), ("B", 1));
    private static readonly Batch Both = new(Id: 1, Worker: 1, Suite.Tests, Seconds: 0);

    private static EndedHost Passing =>
        new(Both, new BatchEnd(Death: null, new HostJournal()), Results(Outcome.Passed, Outcome.Passed), Hits("A.T1"));

    [Fact]
    public void A_host_in_which_all_passed_earns_one() => Assert.Equal("earned A B", Close(Passing));

    [Fact]
    public void A_run_that_was_stopped_keeps_what_its_finished_hosts_earned() =>
        Assert.Equal(
            "earned A B",
            Close(Passing, new RunStopped("cancelled"), new RunFailed("cancelled; 1 test did not run"))
        );

    [Fact]
    public void A_failed_teardown_refuses_all_that_ran() =>
        Assert.Contains("A: its last run failed outside any test", Close(Passing, new RunFailed("teardown failed")));

    [Fact]
    public void An_error_beside_the_tests_refuses_the_host() =>
        Assert.StartsWith(
            "A: its host had a failure",
            Close(Passing with { End = Passing.End with { Errors = ["x"] } })
        );

    [Fact]
    public void Only_an_ordinary_host_that_completed_earns_one()
    {
        Assert.Equal("", Close(Passing with { Batch = Both with { Attempt = 2 } }));
        Assert.Equal("", Close(Passing with { Batch = Both with { Wider = [] } }));
        Assert.Equal("", Close(Passing with { End = Passing.End with { Death = "exit code 3" } }));
        Assert.Equal("", Close(Passing, new BatchFinished(Both, Passing.End, Complete: false)));
    }

    [Fact]
    public void A_host_whose_hits_may_be_incomplete_is_refused()
    {
        var unwoven = Hits("A.T1");
        unwoven[HitLayout.UnwovenFlag] = 1;

        Assert.StartsWith(
            "A: its host recorded nothing",
            Close(Passing with { Hits = new HitFile(Code.Assemblies).Empty() })
        );
        Assert.StartsWith("A: its host recorded nothing", Close(Passing with { Hits = [] }));
        Assert.StartsWith("A: its host loaded a project's assembly from", Close(Passing with { Hits = unwoven }));
    }

    [Fact]
    public void A_class_that_starts_a_process_is_told_from_the_others_of_its_host() =>
        Assert.Equal(
            "A: the method Tool.Start() starts a process in its host; "
                + "B, the cause: the method Tool.Start() starts a process in its host",
            Close(Passing with { Hits = Hits("A.T1", "B.T1", "Tool.Start") })
        );

    [Fact]
    public void A_test_that_skipped_itself_costs_only_its_own_class_the_receipt() =>
        Assert.Equal(
            "earned A; B: B.T1 skipped itself last time",
            Close(Passing with { Results = Results(Outcome.Passed, Outcome.Skipped) })
        );

    private static List<TestResult> Results(params Outcome[] outcomes) =>
        [.. Suite.Tests.Zip(outcomes, (test, outcome) => new TestResult(test, outcome))];

    private static byte[] Hits(params string[] methods)
    {
        var file = new HitFile(Code.Assemblies).Empty();
        var offset = HitLayout.Read(new MemoryStream(file))[0].Offset;
        file[HitLayout.RecordedFlag] = 1;
        foreach (var method in methods)
        {
            file[offset + Code.Assemblies[0].Methods.FindIndex(part => part.Key == $"the method {method}()")] = 1;
        }

        return file;
    }

    private static string Close(EndedHost host, params RunEvent[] later)
    {
        var records = new HostRecords(Code, Suite, new RunStamp(Generation: 1, Id: 1));
        records.On(new BatchStarted(host.Batch));
        records.Add(host);
        if (later is not [BatchFinished])
        {
            records.On(new BatchFinished(host.Batch, host.End, Complete: true));
        }

        Array.ForEach(later, records.On);
        var (earned, refused) = records.Close();
        var receipts = earned.Select(receipt => $"earned {string.Join(' ', receipt.Classes.Select(one => one.Name))}");
        var refusals = refused.Select(one => $"{one.Class}{(one.IsCause ? ", the cause" : "")}: {one.Why}");
        return string.Join("; ", receipts.Concat(refusals));
    }
}
