using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.UnitTests.Timing;

public sealed class HistoryTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_part_of_a_class_never_replaces_the_time_of_more()
    {
        folder.Write("log", "Shop/A:9\nShop/Gone:1\n");

        Record("net10.0", full: false, ("A", 1, 1, false), ("B", 2, 2, false));
        Record("net10.0", full: false, ("B", 1, 1, false));
        Assert.Equal("Shop/A:9.000\nShop/B:2.000\nShop/Gone:1.000\n", File.ReadAllText(folder["log"]));

        Record("net10.0", full: false, ("A", 5, 3, true), ("B", 3, 2, false));
        Assert.Equal("Shop/A:5.000\nShop/B:3.000\nShop/Gone:1.000\n", File.ReadAllText(folder["log"]));
    }

    [Fact]
    public void A_full_run_drops_only_its_own_lost_classes()
    {
        folder.Write("log", "Other/Gone:1\nShop/Gone:1\n");

        Record("net8.0", full: true, ("OnlyOld", 1, 1, true));
        Record("net10.0", full: true, ("A", 2, 1, true));

        Assert.Equal("Other/Gone:1.000\nShop/A:2.000\nShop/OnlyOld:1.000\n", File.ReadAllText(folder["log"]));
    }

    [Fact]
    public void A_profile_of_format_1_opens_whole()
    {
        const string Sample =
            "# ParallelTestSdk profile, format 1\nstartup\t0.615\n"
            + "# class\tname\twall s\tfixture s\tCPU s\tpeak bytes\ttests\textent\n"
            + "class\tA\t2.000\t0.500\t1.250\t84414464\t3\twhole\nexists\tA\n";

        Assert.Equal(Sample, Profile.Parse(Sample + "later\tkind\n").Format());
    }

    private void Record(
        string framework,
        bool full,
        params (string Name, double Seconds, int Tests, bool Whole)[] classes
    )
    {
        var measured = new Profile();
        foreach (var (name, seconds, tests, whole) in classes)
        {
            measured.Classes[name] = new ClassTime(
                seconds,
                FixtureSeconds: 0,
                CpuSeconds: 0,
                PeakBytes: 0,
                tests,
                whole
            );
        }

        if (full)
        {
            measured.ExistingClasses.UnionWith(measured.Classes.Keys);
        }

        TimingHistory.Record(
            Suites.Config(
                "TargetPath=Shop.dll",
                $"StateFolder={folder.Root}",
                $"ParallelRuntimeLog={folder["log"]}",
                $"TargetFramework={framework}",
                "TargetFrameworks=net8.0;net10.0"
            ),
            measured
        );
    }
}
