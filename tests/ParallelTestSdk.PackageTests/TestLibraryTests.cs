namespace ParallelTestSdk.PackageTests;

public class TestLibraryTests
{
    [Fact]
    [Trait(Compact.Category, Compact.Set)]
    public void Workers_share_run_once_actions_and_a_crash_releases_a_lock()
    {
        var run = Sample
            .Named("TestLibrary")
            .Run(
                Scenario
                    .Workers(2)
                    .GroupBy("Count")
                    .Filter("FullyQualifiedName~Sharing.")
                    .Script(
                        "Sharing.Holder.Shares_a_result=open:holder-asks",
                        "Sharing.Waiter.Shares_a_result=open:waiter-asks",
                        "once:seed=wait:holder-asks,wait:waiter-asks",
                        "once:migrate=fail:no schema",
                        "once:print=open:held,wait:seen,kill",
                        "lock:before=wait:held",
                        "lock:held=open:seen"
                    )
            )
            .ShouldFail();

        var workers = InEachWorker(run, "worker:").Select(record => record.Split('|')).ToList();
        Assert.Equal(["shop_1 of 2", "shop_2 of 2"], workers.Select(worker => worker[0]).Order());
        Assert.All(workers, worker => Assert.Equal(run.Tests[0].RunId, worker[1]));
        Assert.NotEqual(workers[0][2], workers[1][2]);
        Assert.NotEqual(workers[0][3], workers[1][3]);
        Assert.DoesNotContain(workers, worker => Directory.Exists(worker[3]));

        Assert.Equal(["seed", "migrate", "print"], Recorded(run, "once:"));
        Assert.Single(InEachWorker(run, "result:").Distinct());
        Assert.All(InEachWorker(run, "failure:"), failure => Assert.Contains("no schema", failure));

        Assert.Equal(["before", "held", "taken"], Recorded(run, "lock:"));
        Assert.Contains(
            "'print' did not finish: its process, in worker",
            run.Trx.Results.Single(result => result.Name == "Gets_the_lock_after_its_holder").Message
        );
    }

    [Theory]
    [InlineData("TestLibrary")]
    [InlineData("TestLibraryOld")]
    public void In_a_serial_run_all_works_and_NUnit_keeps_only_real_failures(string sample)
    {
        var run = Sample
            .Named(sample)
            .Run(Scenario.Workers(0).Variable("PARALLEL_TEST_WAIT_TIMEOUT", "0"))
            .ShouldFail();

        var results = run.Trx.Results.ToLookup(result => result.Class == "Waiting.Assertions");
        Assert.Equal(Enumerable.Repeat("Passed", 8), results[false].Select(result => result.Outcome));
        Assert.Equal(["seed", "migrate", "print"], Recorded(run, "once:"));
        Assert.All(Recorded(run, "worker:"), worker => Assert.StartsWith("shop_1 of 1|", worker));

        Assert.Equal(10, results[true].Count());
        Assert.All(results[true], result => Assert.StartsWith($"{result.Outcome}_", result.Name));
        Assert.Matches(
            "(?s)Gave up after 1 attempt in .*Expected: \"wanted\"",
            results[true].Single(result => result.Name == "Failed_at_the_suites_time_out").Message
        );
    }

    // The first of each: NUnit reports late, so a test that ended just before the crash may run again.
    private static List<string> InEachWorker(Run run, string kind)
    {
        var records = run.Records.Where(record => record.Name.StartsWith(kind, StringComparison.Ordinal));
        string FirstIn(string worker) => records.First(record => record.Worker == worker).Name[kind.Length..];

        return [FirstIn("1"), FirstIn("2")];
    }

    private static List<string> Recorded(Run run, string kind) =>
        [
            .. run
                .Records.Where(record => record.Name.StartsWith(kind, StringComparison.Ordinal))
                .Select(record => record.Name[kind.Length..]),
        ];
}
