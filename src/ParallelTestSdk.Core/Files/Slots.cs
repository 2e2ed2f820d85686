using System.Globalization;

namespace ParallelTestSdk.Core.Files;

/// <summary>A worker's number belongs to the process that holds its file in the session's folder.</summary>
internal static class Slots
{
    /// <summary>The path but for the number, for the startup hook, which cannot load the core.</summary>
    public static string Prefix(string sessionFolder) => System.IO.Path.Combine(sessionFolder, "slot-");

    public static string Path(string sessionFolder, int number) =>
        Prefix(sessionFolder) + number.ToString(CultureInfo.InvariantCulture);
}
