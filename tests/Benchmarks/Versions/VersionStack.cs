namespace ParallelTestSdk.Benchmarks.Versions;

/// <summary>A family with a version for each of its packages, written as <c>nunit:17.0.0:3.13.3:4.2.1</c>.</summary>
internal sealed record VersionStack(Family Family, string[] Versions)
{
    /// <summary>The oldest stacks that are sharded, those around each known change, and the newest.</summary>
    private static readonly string[] Sharded =
    [
        "xunit:15.8.0:2.2.0:2.3.0",
        "xunit:16.8.3:2.4.1:2.4.2",
        "xunit:16.9.4:2.4.2:2.4.5",
        "xunit:18.12.0:2.9.3:4.0.1",
        "xunit3:17.12.0:2.0.3:3.0.0",
        "xunit3-mtp-off:18.12.0:4.0.3:4.0.1",
        "nunit:15.8.0:3.7.1:3.16.1",
        "nunit:17.0.0:3.9.0:4.6.0",
        "nunit:16.7.1:3.11.0:4.6.0",
        "nunit:16.5.0:3.12.0:4.0.0",
        "nunit:16.8.3:3.13.3:3.17.0",
        "nunit:18.12.0:5.0.0:6.3.1",
        "mstest:15.8.0:1.1.18:1.1.18",
        "mstest:15.8.0:1.2.0:1.2.0",
        "mstest:16.7.1:2.1.2:2.1.2",
        "mstest:18.12.0:4.5.3:4.5.3",
        "mtp-xunit:3.2.2",
        "mtp-xunit:4.0.3",
        "mtp-nunit:3.14.0:6.0.0",
        "mtp-nunit:5.0.0:6.3.1",
        "mtp-mstest:4.0.1:4.0.1",
        "mtp-mstest:4.5.3:4.5.3",
        "mtp-tunit:1.56.0",
        "mtp-tunit:1.65.0",
        "mtp-tunit:1.87.0",
    ];

    /// <summary>A stack below each floor.</summary>
    private static readonly string[] Plain =
    [
        "xunit:15.5.0:2.3.1:2.3.1",
        "xunit:15.9.0:2.2.0:2.2.0",
        "nunit:16.5.0:3.12.0:3.15.1",
        "nunit:16.5.0:3.6.1:3.16.1",
        "mtp-nunit:4.4.0:5.2.0",
        "mtp-mstest:3.11.1:3.11.1",
    ];

    public static IEnumerable<VersionStack> Matrix => Sharded.Concat(Plain).Select(name => Parse(name)!);

    public string Name => $"{Family.Name}:{string.Join(':', Versions)}";

    public bool MustShard => Sharded.Contains(Name);

    public bool MustRunPlainly => Plain.Contains(Name);

    /// <returns>Null if the text names no family, or has not one version for each of its packages.</returns>
    public static VersionStack? Parse(string text)
    {
        var parts = text.Split(':');
        var family = Array.Find(Family.All, family => family.Name == parts[0]);
        var versions = parts[1..];
        return family?.Packages.Length == versions.Length ? new VersionStack(family, versions) : null;
    }
}
