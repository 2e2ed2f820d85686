using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Tool.Diagnose;

namespace ParallelTestSdk.UnitTests.Diagnosis;

/// <summary>
/// Each property holds for every seed from 1 up. The seed decides the classes' times, the victim, the culprit and all
/// luck.
/// </summary>
public class DiagnoserTests
{
    private const int Seeds = 100;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    public void A_leak_among_40_innocent_classes_is_found_within_12_hosts(int workers) =>
        ForEachSeed(seed =>
        {
            var suite = new SimulatedSuite(seed);
            var (failure, culprit) = Leak(suite, workers);

            var finding = suite.Diagnose(failure);

            Assert.Equal((FailureCause.PollutedInHost, culprit), (finding.Cause, finding.Culprit));
            Assert.InRange(suite.Hosts, 1, 12);
            Assert.True(suite.Reproduces(finding));
        });

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_leak_is_found_where_each_host_has_another_order(int threads) =>
        MostlyRight(97, FailureCause.PollutedInHost, seed =>
        {
            var suite = new SimulatedSuite(seed) { Shuffles = true, Threads = threads };
            var (failure, culprit) = Leak(suite, workers: 2);
            return (suite.Diagnose(failure), culprit);
        });

    [Theory]
    [InlineData(0.2, 1.0, 100)]
    [InlineData(2.0, 1.0, 95)]
    [InlineData(0.2, 0.7, 60)]
    public void A_neighbour_in_another_worker_is_found(double jitter, double oddsOfAClash, int atLeast) =>
        MostlyRight(atLeast, FailureCause.RaceBetweenWorkers, seed =>
        {
            var suite = new SimulatedSuite(seed) { Jitter = jitter };
            var failure = suite.Blame(suite.RunAll(workers: 4), seen => seen.InOtherWorkers.Any());
            var culprit = suite.Pick(failure.InOtherWorkers).Name;
            suite.Fails = (own, all) =>
                all.Any(other => other.Class == culprit && other.Overlaps(own))
                && suite.Dice.NextDouble() < oddsOfAClash;
            return (suite.Diagnose(failure), culprit);
        });

    [Fact]
    public void A_neighbour_on_another_thread_is_found() => MostlyRight(95, FailureCause.RaceBetweenThreads, seed =>
        {
            var suite = new SimulatedSuite(seed) { Threads = 4 };
            var failure = suite.Blame(suite.RunAll(workers: 2), seen => seen.OnOtherThreads.Any());
            var culprit = suite.Pick(failure.OnOtherThreads).Name;
            suite.Fails = (own, all) =>
                all.Any(other => other.Class == culprit && other.Host == own.Host && other.Overlaps(own));
            return (suite.Diagnose(failure), culprit);
        });

    [Fact]
    public void What_an_earlier_host_left_behind_is_found() =>
        MostlyRight(100, FailureCause.PollutedByEarlierHost, seed =>
        {
            var suite = new SimulatedSuite(seed);
            static IEnumerable<ClassOccurrence> LongGone(TestOccurrence seen) =>
                seen.InEarlierHosts.Except(seen.InOtherWorkers);
            var failure = suite.Blame(suite.RunAll(workers: 3), seen => LongGone(seen).Any());
            var culprit = suite.Pick(LongGone(failure)).Name;
            suite.Fails = (own, all) =>
                all.Any(other => other.Class == culprit && other.Run == own.Run && other.From < own.To);
            return (suite.Diagnose(failure), culprit);
        });

    [Fact]
    public void A_class_that_must_come_first_is_found() => MostlyRight(100, FailureCause.NeedsEarlierClass, seed =>
        {
            var suite = new SimulatedSuite(seed);
            static IEnumerable<ClassOccurrence> Elsewhere(TestOccurrence seen) =>
                seen.OtherClasses.Where(other =>
                    other.Host != seen.Host && string.CompareOrdinal(other.Name, seen.Class.Name) < 0
                );
            var failure = suite.Blame(suite.RunAll(workers: 3), seen => Elsewhere(seen).Any());
            var needed = suite.Pick(Elsewhere(failure)).Name;
            suite.Fails = (own, all) =>
                !all.Any(other => other.Class == needed && other.Host == own.Host && other.From < own.From);
            return (suite.Diagnose(failure), needed);
        });

    [Theory]
    [InlineData(0.1, 80)]
    [InlineData(0.3, 97)]
    [InlineData(0.5, 96)]
    [InlineData(0.7, 85)]
    public void A_random_failure_gets_its_rate_and_is_seldom_blamed_on_a_class(double odds, int atLeast)
    {
        var findings = Enumerable
            .Range(1, Seeds)
            .Select(seed =>
            {
                var suite = new SimulatedSuite(seed);
                var failure = suite.Blame(suite.RunAll(workers: 2), _ => true);
                suite.Fails = (_, _) => suite.Dice.NextDouble() < odds;
                return suite.Diagnose(failure);
            })
            .ToList();

        var random = findings.FindAll(finding => finding.Cause == FailureCause.Random);
        Assert.InRange(random.Count, atLeast, Seeds);
        Assert.InRange(findings.Count(finding => finding.Culprit is not null), 0, 2);
        Assert.All(random, finding => Assert.InRange(finding.FailsAlone.Runs, 20, 40));
        Assert.Equal(
            odds,
            random.Average(finding => (double)finding.FailsAlone.Hits / finding.FailsAlone.Runs),
            tolerance: 0.05
        );
    }

    [Theory]
    [InlineData(false, "Broken")]
    [InlineData(true, "OwnClass")]
    public void A_test_that_fails_alone_is_broken_or_polluted_by_its_own_class(bool needsItsSibling, string cause)
    {
        var suite = new SimulatedSuite(1);
        var failure = suite.Blame(suite.RunAll(workers: 2), _ => true);
        suite.Fails = (own, _) => !needsItsSibling || own.Methods.Count > 1;

        var finding = suite.Diagnose(failure);

        Assert.Equal((cause, new Rate(6, 6)), ($"{finding.Cause}", finding.FailsAlone));
        Assert.True(suite.Reproduces(finding));
    }

    [Fact]
    public void Two_classes_that_only_do_harm_together_are_narrowed_down_and_neither_is_blamed() =>
        ForEachSeed(seed =>
        {
            var suite = new SimulatedSuite(seed);
            var failure = suite.Blame(suite.RunAll(workers: 2), seen => seen.EarlierInHost.Count() > 1);
            var pair = failure.EarlierInHost.OrderBy(_ => suite.Dice.Next()).Take(2).ToList();
            suite.Fails = (own, all) =>
                pair.TrueForAll(one =>
                    all.Any(other => other.Class == one.Name && other.Host == own.Host && other.From < own.From)
                );

            var finding = suite.Diagnose(failure);

            Assert.Equal(FailureCause.Unknown, finding.Cause);
            Assert.Contains(finding.Remarks, remark =>
                remark.EndsWith("in its host, but no one class was shown to be the reason.", StringComparison.Ordinal)
            );
            Assert.True(suite.Reproduces(finding));
        });

    [Fact]
    public void A_class_that_pollutes_its_own_next_run_is_not_taken_for_random()
    {
        var suite = new SimulatedSuite(1);
        var (failure, culprit) = Leak(suite, workers: 2);
        var leak = suite.Fails;
        suite.Fails = (own, all) =>
            leak(own, all)
            || all.Any(other => other.Class == own.Class && other.Run == own.Run && other.From < own.From);

        var finding = suite.Diagnose(failure);

        Assert.Equal((FailureCause.PollutedInHost, culprit), (finding.Cause, finding.Culprit));
    }

    [Fact]
    public void Damage_that_outlasts_a_run_is_not_taken_for_random()
    {
        var suite = new SimulatedSuite(1);
        var (failure, culprit) = Leak(suite, workers: 2);
        suite.Fails = (own, all) =>
            all.Any(other => other.Class == culprit && (other.Run < own.Run || other.From < own.From));

        var finding = suite.Diagnose(failure);

        Assert.Equal(FailureCause.Unknown, finding.Cause);
        Assert.StartsWith(
            "It passed alone at first and has failed alone ever since",
            Assert.Single(finding.Remarks),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_failure_that_never_comes_again_is_left_open()
    {
        var suite = new SimulatedSuite(1);

        var finding = suite.Diagnose(suite.Blame(suite.RunAll(workers: 2), _ => true));

        Assert.Equal(
            (FailureCause.Unknown, new Rate(0, 20), null),
            (finding.Cause, finding.FailsAlone, finding.Reproduction)
        );
        Assert.Equal("in a replay of the whole run: passed", suite.Said[^1]);
    }

    [Fact]
    public void An_overlap_that_never_comes_about_is_said_and_clears_nobody()
    {
        var suite = new SimulatedSuite(1);
        var failure = suite.Blame(suite.RunAll(workers: 2), seen => seen.InOtherWorkers.Count() == 1);
        suite.Jitter = 1000;

        var finding = suite.Diagnose(failure);

        var neighbour = failure.InOtherWorkers.Single().Name;
        Assert.Contains($"beside {neighbour} in another worker: passed (the overlap did not come about)", suite.Said);
        Assert.Contains(
            $"No experiment got it to run beside {neighbour} in another worker, as it did in the failed run.",
            finding.Remarks
        );
    }

    [Fact]
    public void No_experiment_starts_that_the_budget_cannot_hold() =>
        ForEachSeed(seed =>
        {
            var suite = new SimulatedSuite(seed);
            var (failure, culprit) = Leak(suite, workers: 1);
            var budget = 1 + (suite.Dice.NextDouble() * 200);
            var start = suite.Clock.GetUtcNow();

            var finding = suite.Diagnose(failure, budget);

            Assert.InRange((suite.Clock.GetUtcNow() - start).TotalSeconds, 0, budget + suite.Jitter);
            Assert.True(
                finding.Culprit == culprit
                    || (
                        finding.Cause == FailureCause.Unknown
                        && finding.Remarks[^1].EndsWith("Raise it with --budget.", StringComparison.Ordinal)
                    )
            );
        });

    [Fact]
    public void Another_message_than_the_failed_runs_is_pointed_out()
    {
        var suite = new SimulatedSuite(1) { Message = "expected 3 rows" };
        var failure = suite.Blame(suite.RunAll(workers: 2), _ => true);
        suite.Fails = (_, _) => true;
        suite.Message = "connection refused\nat Db.Open()";

        Assert.Equal(
            ["In the experiments it failed with another message, so this may be another failure: connection refused"],
            suite.Diagnose(failure).Remarks
        );
    }

    private static (TestOccurrence Failure, string Culprit) Leak(SimulatedSuite suite, int workers)
    {
        var failure = suite.Blame(suite.RunAll(workers), seen => seen.EarlierInHost.Any());
        var culprit = suite.Pick(failure.EarlierInHost).Name;
        suite.Fails = (own, all) =>
            all.Any(other => other.Class == culprit && other.Host == own.Host && other.From < own.To);
        return (failure, culprit);
    }

    private static void ForEachSeed(Action<int> property) => Assert.All(Enumerable.Range(1, Seeds), property);

    /// <summary>Bad luck may leave a failure unexplained, but never blames another class.</summary>
    private static void MostlyRight(
        int atLeast,
        FailureCause cause,
        Func<int, (Finding Finding, string Culprit)> diagnose
    )
    {
        var results = Enumerable.Range(1, Seeds).Select(diagnose).ToList();
        Assert.All(results.Where(result => result.Finding.Cause != FailureCause.Unknown), result =>
            Assert.Equal((cause, result.Culprit), (result.Finding.Cause, result.Finding.Culprit))
        );
        Assert.InRange(results.Count(result => result.Finding.Cause == cause), atLeast, Seeds);
    }
}
