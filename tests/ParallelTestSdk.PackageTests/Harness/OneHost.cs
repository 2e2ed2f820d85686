namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>Leaves what an earlier run of a tiny suite would have, so that the next one stays in one host.</summary>
internal static class OneHost
{
    private const string OnlyClass = "Ordinary.Alpha";

    /// <summary>A copy of a sample, with a profile that knows of only one class.</summary>
    public static Sample Copy(string name)
    {
        var sample = Sample.Copy(name);
        var state = Directory.CreateDirectory(Path.Combine(sample.Folder, "obj", "ParallelTestSdk"));
        File.WriteAllText(Path.Combine(state.FullName, $"{Sdk.Framework}.profile"), $"exists\t{OnlyClass}\n");
        return sample;
    }

    /// <summary>The scenario with the default workers and grouping, and a log by which that class is quick.</summary>
    public static Scenario Choose(Scenario scenario, params string[] samples) =>
        scenario
            .Option("ParallelWorkers", "auto")
            .GroupBy("Auto")
            .Log([.. samples.Select(name => $"{name}/{OnlyClass}:0.01")]);
}
