namespace ParallelTestSdk.PackageTests.Harness;

/// <summary>
/// The SDK that builds and runs the samples: the one whose <c>dotnet</c> is in <c>PTS_DOTNET</c>, else that of these
/// tests.
/// </summary>
internal static class Sdk
{
    private static readonly string? Named = Environment.GetEnvironmentVariable("PTS_DOTNET") is { Length: > 0 } path
        ? path
        : null;

    public static string Dotnet { get; } = Named ?? Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    /// <summary>
    /// Whether <c>PTS_DOTNET</c> is set. Such an SDK may not support every sample, or may have no network, so each
    /// sample is restored only when it is needed.
    /// </summary>
    public static bool IsNamed => Named is not null;

    public static bool IsUnderWine =>
        OperatingSystem.IsWindows() && Environment.GetEnvironmentVariable("WINEPREFIX") is not null;

    public static int Major { get; } = Named is null ? 10 : MajorIn(Path.Combine(Path.GetDirectoryName(Named)!, "sdk"));

    /// <summary>The samples' target framework.</summary>
    public static string Framework => $"net{Major}.0";

    /// <summary>Only SDK 10 has a <c>dotnet test</c> for Microsoft.Testing.Platform.</summary>
    public static bool Serves(string sample) => Major >= 10 || !Mtp.Is(sample);

    /// <summary>Points a child, and the programs that it builds, at this SDK.</summary>
    public static void Select(IDictionary<string, string?> environment)
    {
        if (Named is null)
        {
            return;
        }

        var roots = environment.Keys.Where(name => name.StartsWith("DOTNET_ROOT", StringComparison.OrdinalIgnoreCase));
        foreach (var name in roots.ToList())
        {
            environment.Remove(name);
        }

        environment["DOTNET_ROOT"] = Path.GetDirectoryName(Named);
        environment["DOTNET_HOST_PATH"] = Named;
    }

    private static int MajorIn(string sdkFolder) =>
        Directory.GetDirectories(sdkFolder).Max(folder => Version.Parse(Path.GetFileName(folder)).Major);
}
