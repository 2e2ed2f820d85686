namespace ParallelTestSdk.Tool.Diagnose.Resources;

internal enum Sighting
{
    Opened,
    Changed,
    Listened,
    Connected,
    Queried,
}

/// <summary>One thing that the observer saw in a host.</summary>
/// <param name="At">Seconds since the run started.</param>
/// <param name="Worker">The worker's number, without the user's offset.</param>
/// <param name="Name">A path, or a database's name.</param>
internal sealed record Observation(
    double At,
    int Worker,
    Sighting Kind,
    string Name = "",
    string Host = "",
    int Port = 0
);
