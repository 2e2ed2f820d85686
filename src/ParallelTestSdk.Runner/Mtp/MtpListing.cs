using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Reads the tests that a host lists.</summary>
internal static class MtpListing
{
    public static Discovery Read(MtpSession session, string assembly, bool ignoreMarkers, ClassNames classNames)
    {
        var tests = new List<TestEntry>();
        string? whyNot = null;
        foreach (var frame in session.FollowFrames().SelectMany(frames => frames))
        {
            using var fields = frame.OpenFields();
            if (frame.Kind == MtpFrameKind.Listed)
            {
                tests.Add(ReadTest(fields, ignoreMarkers, classNames));
            }
            else if (frame.Kind == MtpFrameKind.WhyNot)
            {
                whyNot = fields.ReadText();
            }
        }

        whyNot ??= WhySessionFailed(session) ?? WhyIdsAreAmbiguous(tests);
        return whyNot is null ? new Discovery(new Inventory(assembly, tests)) : Discovery.None(whyNot);
    }

    /// <summary>The bridge's <c>ListedTest</c> writes it.</summary>
    private static TestEntry ReadTest(BinaryReader fields, bool ignoreMarkers, ClassNames classNames)
    {
        var names = fields.ReadTexts();
        var traits = PairUp(fields.ReadTexts());
        var dependencies = fields.ReadTexts();
        var markers = fields.ReadTexts();

        // Dependencies hold even if markers are ignored. Else TUnit would run the needed test again in each host.
        string[] ties = ignoreMarkers ? dependencies : [.. dependencies, .. markers];
        return MtpNames.Identify(
            classNames,
            uid: names[0],
            name: names[1],
            typeName: names[2],
            method: names[3],
            traits,
            ties
        );
    }

    private static Trait[] PairUp(string[] namesAndValues) =>
        namesAndValues.Length == 0 ? [] : [.. namesAndValues.Chunk(2).Select(pair => new Trait(pair[0], pair[1]))];

    private static string? WhySessionFailed(MtpSession session)
    {
        if (!session.IsClosed)
        {
            return $"the host died during discovery: {FirstLine(session.Process.EndAndDescribeDeath())}";
        }

        return session.Failure is { } failure ? $"discovery reported an error: {FirstLine(failure)}" : null;
    }

    private static string? WhyIdsAreAmbiguous(List<TestEntry> tests)
    {
        var classById = new Dictionary<string, string>(tests.Count);
        foreach (var test in tests)
        {
            if (!classById.TryAdd(test.Key, test.Class) && classById[test.Key] != test.Class)
            {
                return $"several classes have a test with the id {test.Key}";
            }
        }

        return null;
    }

    private static string FirstLine(string text) => text.Split('\n')[0];
}
