"""Labels as a scanner and a reader see them."""

import pypdfium2
import zxingcpp


def roll_labels(pdf, dpi=203):
    """For each page: its one barcode, read from a picture as coarse as a thermal printer's, and its text."""
    labels = []
    for page in pypdfium2.PdfDocument(pdf):
        (barcode,) = zxingcpp.read_barcodes(page.render(scale=dpi / 72, grayscale=True).to_pil())
        labels.append((barcode.text, " ".join(page.get_textpage().get_text_range().split())))
    return labels


def barcodes(pdf):
    pictures = (page.render(scale=300 / 72, grayscale=True).to_pil() for page in pypdfium2.PdfDocument(pdf))
    return {barcode.text for picture in pictures for barcode in zxingcpp.read_barcodes(picture)}
