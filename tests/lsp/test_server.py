"""`relang lsp` as an editor meets it: a real client, and the server in a process of its own."""

import asyncio
import sys

import pytest
import pytest_lsp
from lsprotocol import types as lsp

pytestmark = pytest.mark.asyncio(loop_scope="module")

MODEL = """\
use abb
## The <b>main</b> ![switch](x).
device igbt = abb.hipak("5SNA 1800E170100", v_dc = 1250 V, t_j = 125 degC)
system stage = series(6 * igbt)
"""


@pytest_lsp.fixture(
    scope="module",
    config=pytest_lsp.ClientServerConfig(server_command=[sys.executable, "-m", "relang", "lsp"]),
)
async def client(lsp_client: pytest_lsp.LanguageClient):
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities))
    yield
    await lsp_client.shutdown_session()


async def published(client, uri):
    client.diagnostics.pop(uri, None)
    async with asyncio.timeout(120):
        while uri not in client.diagnostics:
            await asyncio.sleep(0.01)
    return list(client.diagnostics[uri])


def open_file(client, path, text):
    uri = path.as_uri()
    item = lsp.TextDocumentItem(uri, "relang", 1, text)
    client.text_document_did_open(lsp.DidOpenTextDocumentParams(item))
    return uri


def retype(client, uri, text):
    change = lsp.TextDocumentContentChangeWholeDocument(text)
    document = lsp.VersionedTextDocumentIdentifier(version=2, uri=uri)
    client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))


def at(uri, line, character):
    return lsp.TextDocumentIdentifier(uri), lsp.Position(line, character)


async def test_diagnostics_follow_the_typing(client, tmp_path):
    uri = open_file(client, tmp_path / "m.rel", '# \f\r\nlet a = "😀"; device b = 0,5 FIT\r\n')
    (found,) = await published(client, uri)
    assert "`0.5`" in found.message
    assert found.range == lsp.Range(lsp.Position(1, 25), lsp.Position(1, 28))
    retype(client, uri, "device b = 1 FIT - 2 FIT")
    (found,) = await published(client, uri)
    assert "negative" in found.message
    retype(client, uri, "device b = 0.5 FIT")
    assert await published(client, uri) == []


async def test_an_unsaved_import_counts(client, tmp_path):
    (tmp_path / "parts.rel").write_text("device fan = 1 FIT\n")
    uri = open_file(client, tmp_path / "m.rel", '\nuse "parts.rel" as p\nsystem s = p.fan\n')
    assert await published(client, uri) == []
    parts = open_file(client, tmp_path / "parts.rel", "\n\ndevice fan = 1 fit\n")
    (found,) = await published(client, uri)
    assert found.range.start.line == 1
    origin = found.related_information[0].location
    assert (origin.uri, origin.range.start.line) == (parts, 2)


async def test_hover_shows_rate_and_chain(client, tmp_path):
    uri = open_file(client, tmp_path / "m.rel", MODEL)
    shown = (await client.text_document_hover_async(lsp.HoverParams(*at(uri, 3, 27)))).contents
    # ABB 5SYA 2042-02 gives 13600 FIT; its temperature factor is exp((25 - 125) / 47.6).
    words = " ".join(shown.value.split())
    assert "rate 13600 FIT" in words and "pi_T 0.1224" in words
    assert r"\<b\>main\</b\> \!\[switch\](x)" in words


async def test_completion_replaces_an_open_text(client, tmp_path):
    uri = open_file(client, tmp_path / "m.rel", 'use abb\ndevice d = abb.hipak("5S)')
    items = await client.text_document_completion_async(lsp.CompletionParams(*at(uri, 1, 24)))
    edit = items[0].text_edit
    assert edit.new_text == '"5SNA 1800E170100"'
    assert edit.range == lsp.Range(lsp.Position(1, 21), lsp.Position(1, 24))


async def test_definition_in_the_file_and_in_the_library(client, tmp_path):
    uri = open_file(client, tmp_path / "m.rel", MODEL)
    own = await client.text_document_definition_async(lsp.DefinitionParams(*at(uri, 3, 27)))
    assert (own.uri, own.range.start) == (uri, lsp.Position(2, 7))
    model = await client.text_document_definition_async(lsp.DefinitionParams(*at(uri, 2, 20)))
    assert model.uri.endswith("/stdlib/abb.rel") and model.range.start.character == len("model ")


async def test_formatting(client, tmp_path):
    uri = open_file(client, tmp_path / "m.rel", "let a=1\nlet b=2")
    params = lsp.DocumentFormattingParams(at(uri, 0, 0)[0], lsp.FormattingOptions(2, True))
    (edit,) = await client.text_document_formatting_async(params)
    assert (edit.new_text, edit.range.end) == ("let a = 1\nlet b = 2\n", lsp.Position(1, 7))
    retype(client, uri, "let a=(")
    assert not await client.text_document_formatting_async(params)
