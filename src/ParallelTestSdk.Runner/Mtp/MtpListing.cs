using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.Runner.Mtp;

/// <summary>Reads the tests that a host lists.</summary>
internal static class MtpListing
{
    public static Discovery Read(MtpSession session, string assembly, bool ignoreMarkers)
    {
        var (tests, why) = (new List<TestEntry>(), default(string));
        foreach (var (kind, body) in session.Follow().SelectMany(frames => frames))
        {
            using var fields = MtpFrames.Fields(body);
            if (kind == MtpFrames.Listed)
            {
                var (names, traits, needs, markers) = (
                    fields.ReadTexts(),
                    fields.ReadTexts(),
                    fields.ReadTexts(),
                    fields.ReadTexts()
                );

                // A dependency is no marker: without it, TUnit would run the test that is needed once more in each host.
                tests.Add(
                    MtpNames.Identify(
                        names[0],
                        names[1],
                        names[2],
                        names[3],
                        Pairs(traits),
                        ignoreMarkers ? needs : [.. needs, .. markers]
                    )
                );
            }
            else if (kind == MtpFrames.WhyNot)
            {
                why = fields.ReadText();
            }
        }

        why ??= session.Closing switch
        {
            null => $"the host died during discovery: {session.Death().Split('\n')[0]}",
            "" => null,
            var failure => $"discovery reported an error: {failure.Split('\n')[0]}",
        };
        why ??= tests
            .GroupBy(test => test.Key)
            .FirstOrDefault(same => same.Any(test => test.Class != same.First().Class))
            is { } shared
            ? $"several classes have a test with the id {shared.Key}"
            : null;
        return why is null ? new(new(assembly, tests)) : Discovery.None(why);
    }

    private static Trait[] Pairs(string[] texts) =>
        texts.Length == 0 ? [] : [.. texts.Chunk(2).Select(pair => new Trait(pair[0], pair[1]))];
}
