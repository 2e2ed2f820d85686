using CsCheck;
using ParallelTestSdk.Core.Mtp;
using ParallelTestSdk.Runner.Mtp;

namespace ParallelTestSdk.UnitTests.Mtp;

public class MtpFramesTests
{
    /// <summary>The two surrogates mostly come alone, and sometimes as a pair.</summary>
    private static readonly Gen<string[]> Texts = Gen.String[Gen.Char["a\0\n語\ud83d\ude00"], 0, 12].Array[0, 4];

    private static readonly Gen<(MtpFrameKind Kind, string[] Texts)[]> Frames = Gen.Select(
        Gen.Enum<MtpFrameKind>(),
        Texts
    ).Array[1, 4];

    [Fact]
    public void A_frame_is_its_kind_its_length_and_its_fields()
    {
        var bytes = Encode([(MtpFrameKind.Result, ["a\ud800"])]);

        Assert.Equal([(byte)'R', 12, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, (byte)'a', 0, 0, 0xD8], bytes);
    }

    [Fact]
    public void Frames_are_read_back_as_they_were_written() =>
        Frames.Sample(
            frames =>
            {
                using var pipe = new MemoryStream(Encode(frames));
                foreach (var expected in frames)
                {
                    AssertFrame(expected, pipe.ReadFrame());
                }

                Assert.Equal(pipe.Length, pipe.Position);
            },
            seed: "0000000000b1",
            iter: 300
        );

    [Fact]
    public void A_pipe_that_ends_inside_a_frame_gives_no_frame() =>
        Texts.Sample(
            texts =>
            {
                var bytes = Encode([(MtpFrameKind.Data, texts)]);
                for (var length = 0; length < bytes.Length; length++)
                {
                    using var pipe = new MemoryStream(bytes[..length]);
                    Assert.Throws<EndOfStreamException>(() => pipe.ReadFrame());
                }
            },
            seed: "0000000000b2",
            iter: 20
        );

    [Fact]
    public void A_frame_that_is_cut_short_in_a_file_is_read_once_the_rest_has_come() =>
        Gen.Select(Frames, Gen.Int[0, 1000])
            .Sample(
                (frames, place) =>
                {
                    var bytes = Encode(frames);
                    var cut = place % bytes.Length;
                    using var folder = new TempFolder();
                    using var reader = new FrameReader(folder["results"]);
                    Assert.Empty(reader.Read());

                    using var file = new FileStream(folder["results"], FileMode.Create, FileAccess.Write);
                    file.Write(bytes.AsSpan(..cut));
                    file.Flush();
                    var read = reader.Read();
                    Assert.True(read.Count < frames.Length);

                    file.Write(bytes.AsSpan(cut..));
                    file.Flush();
                    read.AddRange(reader.Read());
                    Assert.Equal(frames.Length, read.Count);
                    foreach (var (expected, actual) in frames.Zip(read))
                    {
                        AssertFrame(expected, actual);
                    }
                },
                seed: "0000000000b3",
                iter: 200
            );

    [Fact]
    public void A_job_is_read_back_as_it_was_written() =>
        Gen.Select(Gen.Bool, Gen.Bool, Gen.Bool, Texts, Texts)
            .Sample(
                (listOnly, serial, trx, uids, methods) =>
                {
                    using var folder = new TempFolder();
                    var files = new MtpHostFiles(folder["host-1"]);
                    var job = new MtpJob
                    {
                        ListOnly = listOnly,
                        Serial = serial,
                        Trx = trx,
                        Uids = uids,
                        WholeMethods = methods,
                    };

                    job.Write(files);
                    var read = MtpJob.Read(files);

                    Assert.Equal((listOnly, serial, trx), (read.ListOnly, read.Serial, read.Trx));
                    Assert.Equal(uids, read.Uids, StringComparer.Ordinal);
                    Assert.Equal(methods, read.WholeMethods, StringComparer.Ordinal);
                },
                seed: "0000000000b4",
                iter: 100
            );

    private static byte[] Encode((MtpFrameKind Kind, string[] Texts)[] frames)
    {
        using var stream = new MemoryStream();
        foreach (var (kind, texts) in frames)
        {
            stream.WriteFrame(kind, fields => fields.WriteTexts(texts));
        }

        return stream.ToArray();
    }

    private static void AssertFrame((MtpFrameKind Kind, string[] Texts) expected, MtpFrame actual)
    {
        using var fields = actual.OpenFields();
        Assert.Equal(expected.Kind, actual.Kind);
        Assert.Equal(expected.Texts, fields.ReadTexts(), StringComparer.Ordinal);
    }
}
