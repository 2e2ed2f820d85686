using CsCheck;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Sharding;

namespace ParallelTestSdk.UnitTests.Impact;

/// <summary>How what is left to run is cut into batches and dealt to shards.</summary>
public class SmallBatchTests
{
    [Fact]
    public void Neighbours_share_a_host_and_a_slow_class_has_its_own() =>
        Assert.Equal(["C03", "C00 C01", "C02 C04", "C05 C06"], Cut([2.5, 2.5, 2.5, 15, 2.5, 2.5, 2.5], hostCost: 1.05));

    [Fact]
    public void A_few_classes_are_spread_over_all_workers() => Assert.Equal(["C00", "C01"], Cut([1, 1], hostCost: 1));

    [Fact]
    public void A_class_that_will_earn_no_receipt_is_kept_from_the_others() =>
        Assert.Contains("C01", Cut([1, 1, 1, 1, 1, 1], hostCost: 1, apart: "C01"));

    [Fact]
    public void Each_unit_is_in_one_batch_and_hosts_stay_few() =>
        Gen.Double[0, 8]
            .Array[1, 60]
            .Sample(
                seconds =>
                {
                    var batches = Cut(seconds, hostCost: 1);

                    Assert.Equal(
                        seconds.Select((_, index) => NameOf(index)),
                        batches.SelectMany(batch => batch.Split(' ')).Order()
                    );
                    Assert.InRange(batches.Count, 1, (seconds.Sum() / 5) + 4);
                },
                seed: "0000000000a7",
                iter: 500
            );

    [Fact]
    public void Shards_share_what_is_left_evenly_and_all_the_rest_too()
    {
        var suite = Suites.Of(("A", 9), ("B", 1), ("C", 1), ("D", 1), ("E", 1));

        var split = new ShardSplit(
            suite,
            SuiteFacts.None,
            Suites.Options(),
            2,
            Suites.Log(),
            unchanged: new HashSet<string> { "A" }
        );

        var shares = new[] { split.Of(1), split.Of(2) };
        Assert.All(shares, share => Assert.Equal(2, share.Classes.Count(testClass => testClass.Name != "A")));
        Assert.Equal(suite.Tests.Count, shares.Sum(share => share.Tests.Count));
    }

    private static string NameOf(int index) => $"C{index:00}";

    private static List<string> Cut(double[] seconds, double hostCost, string? apart = null)
    {
        var suite = Suites.Of([.. seconds.Select((_, index) => (NameOf(index), 1))]);
        var units = suite.Classes.Zip(seconds, (testClass, time) => new Unit(testClass.Name, testClass.Tests, time));
        var plan = new Plan(suite, [.. units], Workers: 2, How: "", HasTimes: true) { HostCost = hostCost };
        var batches = SmallBatches.Of(plan, overlap: 1, keepApart: name => name == apart).Batches!;
        return [.. batches.Select(batch => string.Join(' ', batch.Select(unit => unit.Name)))];
    }
}
